//! The ending by oblivious transfer, which the paper's appendix suggests where Ψ cannot connect the two
//! schemes. Here a field element has 3200 bits, and so is too large for Paillier's 3072.
//!
//! The parties cut `k` and `h` into digits that do fit, and Map returns only their differences. Those are
//! all zero just for a shared item or padding. In two more messages the receiver then asks for each of
//! the other items, without showing which. That transfer is on Paillier too, under a key of its own.
//!
//! ```sh
//! cargo run -p upsu --example oblivious_transfer
//! ```

use num_bigint::BigUint;
use upsu::ending::{Columns, Ending, Entries, Received, Requires, Shape};
use upsu::paillier::{PublicKey, SecretKey};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::{Config, FieldSize, LheKind, Plan, Receiver, Schedule, SecretRng, Sender, Session};

const FIELD: FieldSize = FieldSize { characteristic: 33554383, degree: 128 };
const DIGITS: usize = 2;

/// The sender's value keeps which of its items stands at each position. `None` is padding.
#[derive(Default)]
pub(crate) struct DigitDifferences {
    order: Vec<Option<usize>>,
}

impl Ending for DigitDifferences {
    /// For each position, whether its item is new.
    type Output = Vec<bool>;

    fn name() -> &'static str {
        "digit-differences"
    }

    fn shape(_: &Config, _: FieldSize) -> Shape {
        let mut shape = Shape::new(1);
        (shape.masks, shape.requires) = (DIGITS, Requires::Values);
        shape
    }

    fn columns(&mut self, field: &Field, entries: Entries<'_>, _: &mut SecretRng) -> Columns {
        self.order.extend(entries.indices);
        Columns::new(vec![field.ones(entries.indices.len())])
    }

    fn masks(&mut self, field: &Field, k: Poly, _: &mut SecretRng) -> Vec<Poly> {
        digits(field, &k)
    }

    fn masked(&mut self, field: &Field, h: Poly, _: &mut SecretRng) -> Vec<Poly> {
        digits(field, &h)
    }

    fn output(&mut self, _: &Field, received: Received<'_>, _: &mut SecretRng) -> Vec<bool> {
        let mut is_new = Vec::new();
        for batch in received.batches {
            let differences: Vec<_> =
                batch.vectors.iter().map(|digit| &digit.products[0]).collect();
            let differs = |position| differences.iter().any(|digit| !digit.is_zero_at(position));
            is_new.extend((0..differences[0].len()).map(differs));
        }
        is_new
    }
}

/// The first digit of an element has the first half of its coordinates, and the second has the rest.
fn digits(field: &Field, vector: &Poly) -> Vec<Poly> {
    let (mut digits, len) = (vec![field.zeros(vector.len()); DIGITS], field.degree() / DIGITS);
    for k in 0..field.degree() {
        digits[k / len].plane_mut(k % len).copy_from_slice(vector.plane(k));
    }
    digits
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (x, y) = (["ant", "cat"], ["cat", "owl", "yak"]);
    let mut config = Config::for_sizes(x.len(), y.len());
    (config.schedule, config.lhe, config.field) = (Schedule::Paper, LheKind::Paillier, Some(FIELD));
    println!("For a union, {}.", Plan::new(&config).expect_err("Ψ cannot connect the schemes"));

    let session = Session::for_plan(&Plan::with_ending::<DigitDifferences>(&config)?)?;
    let (mut receivers, mut senders) = (DigitDifferences::default(), DigitDifferences::default());
    let (receiver, hello) = Receiver::setup(&session, SecretRng::from_os()?)?;
    let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
    let (sender, encoded) = sender.encode_with(&mut senders, &hello, &y)?;
    let (receiver, reply) = receiver.prepare(&x)?.reduce_with(&mut receivers, &keys, &encoded)?;
    let is_new = receiver.end_with(&mut receivers, &sender.map_with(&mut senders, &reply)?)?;

    // The receiver asks: it sends a public key, and for each position 1 or 0 under that key.
    let rng = &mut SecretRng::from_os()?;
    let (secret, bits) = (SecretKey::generate(rng), is_new.into_iter().map(BigUint::from));
    let choices = secret.encrypt(&Vec::from_iter(bits), rng)?;
    let (key, choices) =
        (secret.public_key().to_bytes(), secret.public_key().ciphertexts_to_bytes(&choices)?);

    // The sender answers with each choice times its item, which it has ended with a byte 1.
    let (key, rng) = (PublicKey::from_bytes(&key)?, &mut SecretRng::from_os()?);
    let number = |index: usize| BigUint::from_bytes_le(&[y[index].as_bytes(), &[1]].concat());
    let offers = senders.order.iter().map(|index| index.map(number).unwrap_or_default());
    let (choices, most_bits) =
        (key.ciphertexts_from_bytes(&choices)?, 8 * config.max_item_bytes + 1);
    let products = key.mul_scalars(&choices, &Vec::from_iter(offers), most_bits)?;
    let answers = key.ciphertexts_to_bytes(&key.rerandomise(&products, rng)?)?;

    // The receiver has an item where it asked, and zero elsewhere.
    let numbers = secret.decrypt(&secret.public_key().ciphertexts_from_bytes(&answers)?)?;
    let item = |number: &BigUint| Some(number.to_bytes_le().strip_suffix(&[1])?.to_vec());
    let mut new_items: Vec<_> = numbers.iter().filter_map(item).collect();
    new_items.sort();
    assert_eq!(new_items, [b"owl", b"yak"]);
    println!("By oblivious transfer the union is exact, with {} new items.", new_items.len());
    Ok(())
}
