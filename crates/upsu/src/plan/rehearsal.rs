//! A circuit of your own, taken through its steps without encryption. A mistake is then named when
//! planning, and does not pass for a lack of room or wait for a run.

use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly};

use super::design::{Candidate, Design};
use super::{count, fields, search};
use crate::circuit::encrypted_vector::VectorUnderLhe;
use crate::circuit::{Batch, CircuitKind, EncryptedVector, ReplyShape, Steps};
use crate::counting::Counting;
use crate::{Config, Error, SecretRng};

/// Rehearses the `best` design. If there is none, a mistake may be the cause, or that the ending does not
/// go with the circuit. So it takes a candidate from the start of the search.
pub(super) fn check(
    config: &Config,
    kind: CircuitKind,
    best: Option<&Design>,
) -> Result<(), Error> {
    if let Some(design) = best {
        return rehearse(&design.candidate, design.fhe.parameters.ring());
    }
    let (needs, mut unsuited) = ((kind.needs)(config), Ok(()));
    let rings = |dimension| fields::rings(config, &needs, dimension);
    for ring in fields::dimensions(config.security).flat_map(rings) {
        for candidate in search::candidates(config, kind, ring) {
            unsuited = candidate.check_ending();
            if unsuited.is_ok() {
                return rehearse(&candidate, ring);
            }
        }
    }
    unsuited
}

/// Prepare is left out, as it takes the time of the receiver's whole set.
fn rehearse(candidate: &Candidate, ring: Ring) -> Result<(), Error> {
    let (circuit, outline): (&dyn Steps<Counting>, _) = (&*candidate.circuit, &candidate.outline);
    let field = &Field::new(ring.characteristic(), ring.degree())?;
    let (capacity, rng) = (candidate.capacity(ring), &mut SecretRng::insecure_from_seed(0));

    outline.check_window(ring, candidate.needs.packing())?;
    let points = field.random(outline.batch_len, rng);
    outline.check_encoded(&circuit.encode(field, &points), capacity)?;

    let record = count::reduce(Counting::new(ring), candidate);
    record.check_mistakes("Reduce")?;
    let reply = ReplyShape { ciphertexts: record.outputs, capacity };
    outline.check_masks(&circuit.masks(field, reply, rng), reply)?;

    let folded = circuit.fold(field, &vec![field.random(capacity, rng); reply.ciphertexts]);
    let batch = Batch { points: &points, columns: &vec![points.clone(); candidate.shape.columns] };
    let mut masks = NoVector;
    circuit.map(
        field,
        &folded,
        EncryptedVector::new(&mut masks, candidate.planned_vector()),
        batch,
    )?;
    Ok(())
}

/// Does nothing, so that only the checks of [`EncryptedVector`] remain.
struct NoVector;

impl VectorUnderLhe for NoVector {
    fn evaluate(&mut self, _: &Poly) -> Result<(), Error> {
        Ok(())
    }

    fn subtract_from(&mut self, _: &Poly) -> Result<(), Error> {
        Ok(())
    }

    fn multiply(&mut self, _: &[Poly]) -> Result<(), Error> {
        Ok(())
    }

    fn correlate(&mut self, _: &[Poly]) -> Result<(), Error> {
        Ok(())
    }
}
