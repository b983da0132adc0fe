//! A circuit's Reduce and Map, run on the counting back end.

use upsu_polyalg::{Field, Points, Poly};

use super::design::Candidate;
use crate::circuit::encrypted_vector::{PlannedVector, VectorUnderLhe};
use crate::circuit::{Batch, EncryptedVector, Steps};
use crate::counting::{CountedInSlots, Counting, Record, Tally};
use crate::layout::{Layout, SlotLayout};
use crate::scheme::Form;
use crate::{Error, compat};

/// One run of Reduce, with its masks.
pub(super) fn reduce(e: Counting, candidate: &Candidate) -> Record {
    let (circuit, outline): (&dyn Steps<Counting>, _) = (&*candidate.circuit, &candidate.outline);
    let e = e.with_window(candidate.reply_form().window_len());
    let inputs = outline.input_stages.iter().map(|&stage| e.input(stage)).collect();
    let [prepared, blind] = [outline.prepared_len, outline.blind_len].map(Tally::clear);
    let Ok(replies) = circuit.reduce(&e, &prepared, inputs, blind);
    let masked: Vec<_> = replies.into_iter().map(|reply| e.add_plain(&reply)).collect();
    reserving(e.finish(&masked), compat::plans::least_transform_of_reduce(&candidate.config))
}

/// One run of Map. Its clear vectors are empty, as no count depends on them.
pub(super) fn map(e: Counting, candidate: &Candidate, layout: Layout) -> Result<Record, Error> {
    let circuit: &dyn Steps<Counting> = &*candidate.circuit;
    let field = &Field::new(candidate.items.field.characteristic, candidate.items.field.degree)?;
    let e = e.with_window(candidate.map_forms(layout).iter().filter_map(Form::window_len).max());
    let ciphertexts = (0..layout.ciphertexts()).map(|_| e.input(0)).collect();
    let mut vector = CountedVector { e: &e, layout, ciphertexts };
    let (empty, columns) = (field.zeros(0), vec![field.zeros(0); layout.column_lens().len()]);
    let batch = Batch { points: &empty, columns: &columns };
    let planned = PlannedVector { len: None, ..candidate.planned_vector() };
    circuit.map(field, &empty, EncryptedVector::new(&mut vector, planned), batch)?;
    let outputs = vector.ciphertexts;
    Ok(reserving(e.finish(&outputs), compat::plans::least_transform_of_map(layout)))
}

fn reserving(mut record: Record, transform: usize) -> Record {
    record.longest_transform = record.longest_transform.max(transform);
    record
}

/// The masks under the LHE, as the counting back end holds them.
struct CountedVector<'a> {
    e: &'a Counting,
    layout: Layout,
    ciphertexts: Vec<Tally>,
}

impl VectorUnderLhe for CountedVector<'_> {
    fn evaluate(&mut self, _: &Poly) -> Result<(), Error> {
        let (e, layout) = (self.e, self.layout.slots()?);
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
