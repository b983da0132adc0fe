//! BGV at the top of a chain that is secure at 128 bits.

use std::cell::LazyCell;

use criterion::Criterion;
use upsu::bgv::{Ciphertext, Compact, Context, Evaluator, Plaintext, Ring, SecretKey, Spec};
use upsu::polyalg::Poly;

use crate::{case, rng};

/// The ring dimension and the depth.
const CHAINS: [(usize, usize); 3] = [(8192, 1), (16384, 6), (32768, 16)];
/// An even rotation is a single automorphism.
const ROTATION: usize = 2;
/// The terms, and the rows, of `linear_combinations`.
const TERMS: usize = 32;
/// A plaintext modulus of 36 bits that is 3 modulo 4, and a level 0 of four primes to go with it.
const PACKED_PRIME: u64 = (1 << 36) - 5;
const PACKED_BITS: f64 = 151.0;

struct Input {
    context: Context,
    secret: SecretKey,
    evaluator: Evaluator,
    values: Poly,
    scalars: Poly,
    plaintext: Plaintext,
    top: Ciphertext,
    bottom: Ciphertext,
}

impl Input {
    fn new(dimension: usize, depth: usize) -> Self {
        let (ring, mut rng) = (Ring::new(dimension, 65537, 1).unwrap(), rng());
        let context = Context::new(Spec::new(ring, depth).validate().unwrap()).unwrap();
        let secret = SecretKey::generate(&context, &mut rng);
        let evaluator = Evaluator::new(secret.public_key(depth, &[ROTATION], &mut rng).unwrap());
        let values = context.field().random(ring.slots(), &mut rng);
        let scalars = context.field().random(TERMS * TERMS, &mut rng);
        let plaintext = context.encode(&values).unwrap();
        let [top, bottom] =
            [depth, 0].map(|level| secret.encrypt(&plaintext, level, &mut rng).unwrap());
        Self { context, secret, evaluator, values, scalars, plaintext, top, bottom }
    }
}

pub(crate) fn operations(c: &mut Criterion) {
    for (dimension, depth) in CHAINS {
        let (input, mut rng) = (LazyCell::new(|| Input::new(dimension, depth)), rng());
        let name = |operation| format!("bgv/{operation}/depth-{depth}/{dimension}");
        case(c, &name("keys"), &input, |i| {
            SecretKey::generate(&i.context, &mut rng).public_key(0, &[], &mut rng).unwrap()
        });
        case(c, &name("encode"), &input, |i| i.context.encode(&i.values).unwrap());
        case(c, &name("decode"), &input, |i| i.context.decode(&i.plaintext).unwrap());
        case(c, &name("encrypt_secret"), &input, |i| {
            i.secret.encrypt(&i.plaintext, depth, &mut rng).unwrap()
        });
        case(c, &name("encrypt_public"), &input, |i| {
            i.evaluator.public_key().encrypt(&i.plaintext, &mut rng).unwrap()
        });
        case(c, &name("decrypt"), &input, |i| i.secret.decrypt(&i.top).unwrap());
        case(c, &name("add"), &input, |i| i.evaluator.add(&i.top, &i.top).unwrap());
        case(c, &name("mul_plain"), &input, |i| {
            i.evaluator.mul_plain(&i.top, &i.plaintext).unwrap()
        });
        case(c, &name("linear_combinations"), &input, |i| {
            i.evaluator.linear_combinations(&vec![i.top.clone(); TERMS], &i.scalars).unwrap()
        });
        case(c, &name("multiply"), &input, |i| i.evaluator.multiply(&i.top, &i.top).unwrap());
        case(c, &name("rotate"), &input, |i| i.evaluator.rotate(&i.top, ROTATION).unwrap());
        case(c, &name("switch"), &input, |i| i.evaluator.switch_to(&i.top, depth - 1).unwrap());
        case(c, &name("flood"), &input, |i| i.evaluator.flood(&i.bottom, &mut rng).unwrap());
        case(c, &name("to_and_from_bytes"), &input, |i| {
            Ciphertext::from_bytes(&i.context, &i.top.to_bytes()).unwrap()
        });
    }
    packed(c);
}

/// A polynomial over `F_t^2` in the coefficients, and a compact reply that holds it.
struct Packed {
    secret: SecretKey,
    evaluator: Evaluator,
    polynomial: Poly,
    plaintext: Plaintext,
    fresh: Ciphertext,
    reply: Compact,
}

impl Packed {
    fn new() -> Self {
        let (mut spec, mut rng) = (Spec::new(Ring::new(8192, PACKED_PRIME, 2).unwrap(), 0), rng());
        (spec.base_bits, spec.special_bits) = (PACKED_BITS, 0.0);
        let context = Context::new(spec.validate().unwrap()).unwrap();
        let secret = SecretKey::generate(&context, &mut rng);
        let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng).unwrap());
        let polynomial = context.field().random(spec.ring.coefficients().unwrap(), &mut rng);
        let plaintext = context.encode_coefficients(&polynomial).unwrap();
        let fresh = secret.encrypt(&plaintext, 0, &mut rng).unwrap();
        let reply = evaluator.flood_compact(&fresh, &mut rng).unwrap();
        Self { secret, evaluator, polynomial, plaintext, fresh, reply }
    }
}

fn packed(c: &mut Criterion) {
    let (input, mut rng) = (LazyCell::new(Packed::new), rng());
    let name = |operation| format!("bgv/{operation}/packed/8192");
    case(c, &name("encode_coefficients"), &input, |i| {
        i.evaluator.context().encode_coefficients(&i.polynomial).unwrap()
    });
    case(c, &name("decode_coefficients"), &input, |i| {
        i.evaluator.context().decode_coefficients(&i.plaintext).unwrap()
    });
    case(c, &name("mul_plain"), &input, |i| i.evaluator.mul_plain(&i.fresh, &i.plaintext).unwrap());
    case(c, &name("flood_compact"), &input, |i| {
        i.evaluator.flood_compact(&i.fresh, &mut rng).unwrap()
    });
    case(c, &name("decrypt_compact"), &input, |i| i.secret.decrypt_compact(&i.reply).unwrap());
}
