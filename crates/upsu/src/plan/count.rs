//! A circuit's Reduce and Map, run on the counting back end.

use upsu_polyalg::{Field, Points, Poly};

use crate::Error;
use crate::circuit::{Batch, Circuit, CircuitKind, EncryptedVector, LinearWork, Outline};
use crate::counting::{CountedInSlots, Counting, Record, Tally};
use crate::layout::{Layout, SlotLayout};

/// One run of Reduce, with its masks.
pub(super) fn reduce(
    e: Counting,
    kind: CircuitKind,
    circuit: &dyn Circuit,
    outline: &Outline,
) -> Record {
    let inputs = outline.input_stages.iter().map(|&stage| e.input(stage)).collect();
    let [prepared, blind] = [outline.prepared_len, outline.blind_len].map(Tally::clear);
    let Ok(replies) = (kind.count)(circuit, &e, &prepared, inputs, blind);
    let masked: Vec<_> = replies.into_iter().map(|reply| e.add_plain(&reply)).collect();
    reserving(e.finish(&masked), outline.reserved_transform)
}

/// One run of Map. Its clear vectors are empty, as no count depends on them.
pub(super) fn map(
    e: Counting,
    field: &Field,
    circuit: &dyn Circuit,
    layout: Layout,
) -> Result<Record, Error> {
    let ciphertexts = (0..layout.ciphertexts()).map(|_| e.input(0)).collect();
    let mut vector = CountedVector { e: &e, layout, ciphertexts };
    let (empty, columns) = (field.zeros(0), vec![field.zeros(0); layout.column_lens().len()]);
    let batch = Batch { points: &empty, columns: &columns };
    circuit.map(field, &empty, EncryptedVector(&mut vector), batch)?;
    let outputs = vector.ciphertexts;
    Ok(reserving(e.finish(&outputs), layout.reserved_transform()))
}

fn reserving(mut record: Record, transform: usize) -> Record {
    record.longest_transform = record.longest_transform.max(transform);
    record
}

struct CountedVector<'a> {
    e: &'a Counting,
    layout: Layout,
    ciphertexts: Vec<Tally>,
}

impl LinearWork for CountedVector<'_> {
    fn evaluate(&mut self, _: &Poly) -> Result<(), Error> {
        let (e, layout) = (self.e, self.layout.slots()?);
        if !layout.evaluates {
            return Err(Error::Unsupported(
                "the circuit evaluates a vector that is not laid out for it",
            ));
        }
        let tree = |len: usize| {
            // The sender builds it in the clear, so it is counted apart and forgotten.
            let Ok(tree) = Points::new(&e.scratch(), &vec![Tally::clear(1); len], len);
            tree
        };
        let coefficients = std::mem::take(&mut self.ciphertexts);
        let Ok(values) = if layout.by_position {
            SlotLayout::by_tree(e, &CountedInSlots(e), coefficients, &tree(layout.ciphertexts()))
        } else {
            layout.evaluate(e, coefficients, || tree(layout.len), |_, _| Tally::default())
        };
        self.ciphertexts = values;
        Ok(())
    }

    fn subtract_from(&mut self, _: &Poly) -> Result<(), Error> {
        self.ciphertexts = self.ciphertexts.iter().map(|a| self.e.add_plain(a)).collect();
        Ok(())
    }

    fn multiply(&mut self, _: &[Poly]) -> Result<(), Error> {
        let layout = self.layout.slots()?;
        let Ok(products) = layout.multiply(self.e, &self.ciphertexts, |_, _| Tally::default());
        self.ciphertexts = products;
        Ok(())
    }

    /// With the masks that go outside the windows.
    fn correlate(&mut self, _: &[Poly]) -> Result<(), Error> {
        let layout = self.layout.windows()?;
        let Ok(products) = layout.correlate(self.e, &self.ciphertexts, |_| Tally::default());
        self.ciphertexts = products.iter().map(|a| self.e.add_plain(a)).collect();
        Ok(())
    }
}
