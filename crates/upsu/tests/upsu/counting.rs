//! The counting back end against BGV, on any computation.

use proptest::sample::Index;
use upsu::bgv::{Ciphertext, Context, Ring, SecretKey};
use upsu::counting::{Counting, Record, Tally};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::{Evaluator, Packing};

use super::*;

/// Dimension, characteristic and degree. Rotations are cheap in the second, cheap by even amounts in
/// the first, and costly in the extensions.
const RINGS: [(usize, u64, usize); 5] =
    [(64, 257, 1), (64, 127, 2), (64, 17, 8), (128, 31, 8), (64, 3, 32)];

/// One operation on two of the earlier values.
#[derive(Clone, Copy, Debug)]
enum Gate {
    Add,
    Subtract,
    Multiply,
    MultiplyByPlaintext,
    Combine,
    Rotate(usize),
}

type Circuit = [(Gate, Index, Index)];

fn any_gate() -> impl Strategy<Value = Gate> {
    let others =
        [Gate::Add, Gate::Subtract, Gate::Multiply, Gate::MultiplyByPlaintext, Gate::Combine];
    prop_oneof![2 => prop::sample::select(others.to_vec()), 1 => (0..70usize).prop_map(Gate::Rotate)]
}

/// The inputs, and the value of each gate. `clear` has an element for each slot.
fn run<E: Evaluator>(
    e: &E,
    circuit: &Circuit,
    mut wires: Vec<E::Ciphertext>,
    clear: &E::Clear,
) -> Result<Vec<E::Ciphertext>, E::Error> {
    for (gate, left, right) in circuit {
        let both = [left, right].map(|index| index.get(&wires).clone());
        let [a, b] = &both;
        wires.push(match *gate {
            Gate::Add => e.add(a, b)?,
            Gate::Subtract => e.sub(a, b)?,
            Gate::Multiply => e.multiply(a, b)?,
            Gate::MultiplyByPlaintext => {
                e.sum_of_plain_products(&both[..1], std::slice::from_ref(clear), Packing::Slots)?
            }
            Gate::Combine => e.linear_combinations(&both, &clear.slice(0..2))?.remove(0),
            Gate::Rotate(by) => e.rotate(a, by)?,
        });
    }
    Ok(wires)
}

fn run_in_the_clear(
    field: &Field,
    circuit: &Circuit,
    mut wires: Vec<Poly>,
    clear: &Poly,
) -> Vec<Poly> {
    let slots = clear.len();
    let times_scalar = |i, a| field.mul_each(&clear.gather(slots, |_| Some(i)), &a);
    for (gate, left, right) in circuit {
        let [a, b] = [left, right].map(|index| index.get(&wires).clone());
        wires.push(match *gate {
            Gate::Add => field.add(&a, &b),
            Gate::Subtract => field.sub(&a, &b),
            Gate::Multiply => field.mul_each(&a, &b),
            Gate::MultiplyByPlaintext => field.mul_each(&a, clear),
            Gate::Combine => field.add(&times_scalar(0, a), &times_scalar(1, b)),
            Gate::Rotate(by) => a.gather(slots, |slot| Some((slot + by) % slots)),
        });
    }
    wires
}

/// BGV on the primes that were fitted to a record, with the keys that it names.
struct Fitted {
    context: Context,
    secret: SecretKey,
    evaluator: bgv::Evaluator,
    rng: SecretRng,
}

impl Fitted {
    fn new(record: &Record, security: Security) -> Self {
        let context = Context::new(record.fit(security).unwrap()).unwrap();
        let mut rng = coins(1);
        let secret = SecretKey::generate(&context, &mut rng);
        let public = secret.public_key(0, &record.rotations(), &mut rng).unwrap();
        Self { context, secret, evaluator: bgv::Evaluator::new(public), rng }
    }

    fn random(&mut self) -> Poly {
        self.context.field().random(self.context.parameters().ring().slots(), &mut self.rng)
    }

    fn encrypt(&mut self, values: &Poly) -> Ciphertext {
        let (plaintext, top) =
            (self.context.encode(values).unwrap(), self.context.parameters().depth());
        self.secret.encrypt(&plaintext, top, &mut self.rng).unwrap()
    }

    fn flood_and_decrypt(&mut self, a: &Ciphertext) -> Poly {
        let flooded = self.evaluator.flood(a, &mut self.rng).unwrap();
        self.context.decode(&self.secret.decrypt_flooded(&flooded).unwrap()).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The outputs are the last few values, so that some gates are not used.
    #[test]
    fn random_circuits_have_their_counts_and_run_on_the_fitted_primes(
        (dimension, characteristic, degree) in prop::sample::select(RINGS.to_vec()),
        circuit in prop::collection::vec((any_gate(), any::<Index>(), any::<Index>()), 1..12),
        first_output: Index,
    ) {
        let ring = Ring::new(dimension, characteristic, degree).unwrap();
        let counting = Counting::new(ring);
        let inputs = vec![counting.input(0), counting.input(0)];
        let Ok(counted) = run(&counting, &circuit, inputs, &Tally::clear(ring.slots()));
        let first_output = first_output.index(counted.len());
        let record = counting.finish(&counted[first_output..]);

        let mut bgv = Fitted::new(&record, Security::Toy);
        let [x, y, clear] = [(); 3].map(|()| bgv.random());
        let inputs = vec![bgv.encrypt(&x), bgv.encrypt(&y)];
        let encrypted = run(&bgv.evaluator, &circuit, inputs, &clear).unwrap();
        prop_assert_eq!(bgv.evaluator.counts(), record.counts);
        let expected = run_in_the_clear(bgv.context.field(), &circuit, vec![x, y], &clear);
        for (output, expected) in encrypted.iter().zip(expected).skip(first_output) {
            prop_assert_eq!(bgv.flood_and_decrypt(output).reveal(), expected.reveal());
        }
    }
}

#[test]
fn a_costly_rotation_has_the_counts_and_the_noise_of_the_real_one() {
    let counting = Counting::new(Ring::new(8192, 65537, 1).unwrap());
    let Ok(rotated) = counting.rotate(&counting.input(0), 1);
    let record = counting.finish(&[rotated]);
    assert_eq!((record.counts.key_switches, record.counts.scalar_products), (2, 2));

    let mut bgv = Fitted::new(&record, Security::Bits128);
    let x = bgv.random();
    let input = bgv.encrypt(&x);
    let rotated = bgv.evaluator.rotate(&input, 1).unwrap();
    assert_eq!(bgv.evaluator.counts(), record.counts);
    assert!((1.0..2.01).contains(&(record.output_noise / rotated.noise_bound())));
    let expected = x.gather(8192, |slot| Some((slot + 1) % 8192));
    assert_eq!(bgv.flood_and_decrypt(&rotated).reveal(), expected.reveal());
}

/// Takes a ciphertext at stage 0, and a clear vector of 65 elements.
fn misshapen<E: Evaluator>(
    case: usize,
    e: &E,
    a: &E::Ciphertext,
    clear: &E::Clear,
) -> Result<(), E::Error> {
    let (all, part) = (vec![a.clone(); 3], |len| clear.slice(0..len));
    match case {
        0 => e.sum_of_products(&all, &all[..2]).map(drop),
        1 => e.sum_of_products(&[], &[]).map(drop),
        2 => e.sum_of_plain_products(&all, &[part(1)], Packing::Slots).map(drop),
        3 => e.sum_of_plain_products(&all[..1], &[part(65)], Packing::Slots).map(drop),
        4 => e.linear_combinations(&all, &part(4)).map(drop),
        5 => e.linear_combinations(&[], &part(4)).map(drop),
        6 => e.bilinear_form(&all, &[part(7)], &all[..2]).map(drop),
        7 => e.bilinear_form(&all, &[part(9), part(18)], &all).map(drop),
        8 => e.bilinear_form(&all, &[], &all).map(drop),
        _ => e.lower(&e.lower(a, 1)?, 0).map(drop),
    }
}

#[test]
fn operands_that_bgv_refuses_get_no_primes() {
    let ring = Ring::new(64, 257, 1).unwrap();
    let counting = Counting::new(ring);
    let Ok(square) = counting.multiply(&counting.input(0), &counting.input(0));
    let mut bgv = Fitted::new(&counting.finish(&[square]), Security::Toy);
    let clear = bgv.context.field().ones(65);
    let input = bgv.encrypt(&clear.slice(0..1));
    let causes = [
        "is 2, and must be 3",
        "has no terms",
        "is 1, and must be 3",
        "has 65 elements, and a plaintext holds 64",
        "4 scalars, which are not whole rows of 3",
        "has no terms",
        "7 scalars, which are not whole rows of 6",
        "is 18, and must be 9",
        "has 0 lanes",
        "from stage 1 back to stage 0",
    ];
    for (case, cause) in causes.into_iter().enumerate() {
        assert!(misshapen(case, &bgv.evaluator, &input, &clear).is_err(), "{cause}");
        let counting = Counting::new(ring);
        let Ok(()) = misshapen(case, &counting, &counting.input(0), &Tally::clear(65));
        let refusal = counting.finish(&[]).fit(Security::Toy).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
