//! Why Map re-randomises: `cargo run --release -p upsu --example intersection_attack`.
//!
//! As the paper prints it, Map returns a ciphertext `ê` of `P_R(y)` and its multiple `η` by `y`. For
//! a shared item both decrypt to zero. But under Paillier `η = ê^y` as integers, so a receiver that
//! follows the protocol can try each of its own items, and finds the intersection.

use std::sync::Mutex;

use num_bigint::BigUint;
use upsu::paillier::{Ciphertext, PublicKey, SecretKey};
use upsu::polyalg::Poly;
use upsu::scheme::{Bgv, Lhe, Paillier};
use upsu::{Config, Error, LheKind, Plan, SecretRng, Session};

const RECEIVER: [&str; 6] = ["apple", "date", "fig", "kiwi", "lime", "pear"];
const SENDER: [&str; 4] = ["fig", "mango", "pear", "plum"];

fn main() -> Result<(), Error> {
    let mut config = Config::for_sizes(RECEIVER.len(), SENDER.len());
    config.lhe = LheKind::Paillier;
    // Items this short are field elements themselves, as in the paper.
    config.max_item_bytes = 5;
    let plan = Plan::new(&config)?;
    println!("receiver: {RECEIVER:?}\nsender:   {SENDER:?}");

    for (title, rerandomises) in [("Map as printed", false), ("Map as upsu runs it", true)] {
        let found = Mutex::default();
        let lhe = Curious { paillier: Paillier::new(&plan)?, rerandomises, found: &found };
        let outcome =
            Session::new(&plan, Bgv::new(&plan)?, lhe)?.run(&RECEIVER, &SENDER, |_| {})?;
        let new: Vec<_> = outcome.new_items.iter().map(|y| String::from_utf8_lossy(y)).collect();
        println!("\n{title}\n  new items, which the receiver should learn: {new:?}");
        let found = found.into_inner().unwrap();
        println!("  shared items that it finds as well:         {found:?}");
        assert_eq!(found.is_empty(), rerandomises, "only the printed Map should leak");
    }
    Ok(())
}

/// The attack: the receiver's items `x` for which some pair of Map's message has `ê^x = η`.
fn shared_items(key: &PublicKey, products: &[Ciphertext]) -> Vec<&'static str> {
    let (square, (e, eta)) = (key.modulus().pow(2), products.split_at(products.len() / 2));
    let is_shared = |item: &&str| {
        // Strings are numbered from 1, by length and then as little-endian integers.
        let x = BigUint::from_bytes_le(item.as_bytes())
            + BigUint::from_bytes_le(&vec![1; item.len()])
            + 1u8;
        e.iter().zip(eta).any(|(e, eta)| e.to_integer().modpow(&x, &square) == eta.to_integer())
    };
    RECEIVER.into_iter().filter(is_shared).collect()
}

/// Paillier, with a receiver that looks at what it gets and a sender that may skip one step.
struct Curious<'a> {
    paillier: Paillier,
    rerandomises: bool,
    found: &'a Mutex<Vec<&'static str>>,
}

impl Lhe for Curious<'_> {
    type SecretKey = SecretKey;
    type PublicKey = PublicKey;
    type Vector = Vec<Ciphertext>;
    type Products = Vec<Ciphertext>;

    /// The sender's last step.
    fn rerandomise(
        &self,
        key: &PublicKey,
        products: Self::Products,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        if self.rerandomises {
            self.paillier.rerandomise(key, products, rng)
        } else {
            Ok(key.ciphertexts_to_bytes(&products)?)
        }
    }

    /// The receiver's last step.
    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let products = key.public_key().ciphertexts_from_bytes(bytes)?;
        self.found.lock().unwrap().extend(shared_items(key.public_key(), &products));
        self.paillier.decrypt(key, bytes)
    }

    // The rest is unchanged.

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        self.paillier.generate_keys(rng)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<PublicKey, Error> {
        self.paillier.read_public_key(bytes)
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        masks: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        self.paillier.encrypt(key, masks, rng)
    }

    fn read(&self, key: &PublicKey, bytes: &[u8]) -> Result<Self::Vector, Error> {
        self.paillier.read(key, bytes)
    }

    fn subtract_from(
        &self,
        key: &PublicKey,
        clear: &Poly,
        encrypted: Self::Vector,
    ) -> Result<Self::Vector, Error> {
        self.paillier.subtract_from(key, clear, encrypted)
    }

    fn multiply(
        &self,
        key: &PublicKey,
        e: &Self::Vector,
        columns: &[Poly],
    ) -> Result<Self::Products, Error> {
        self.paillier.multiply(key, e, columns)
    }
}
