//! A new LHE from outside the crate: Benaloh's scheme, whose plaintexts are a prime field `F_t`.
//!
//! The modulus is `N = PQ`, where `t` divides `P - 1` once and `Q - 1` not at all. A ciphertext is
//! `g^m r^t mod N`, for a `g` that is no `t`-th power and a uniform `r`. Raising it to `(P - 1) / t`
//! modulo `P` removes `r`, and leaves a discrete logarithm among `t` values. A table serves for that,
//! so the field is small and the items are two bytes: port numbers.
//!
//! To stay short, this code is not constant-time and wipes nothing.
//!
//! ```sh
//! cargo run -p upsu --example benaloh
//! ```

use std::collections::HashMap;

use num_bigint::BigUint;
use rand_chacha::rand_core::Rng;
use upsu::polyalg::{Field, Poly};
use upsu::scheme::{Bgv, Lhe};
use upsu::{Config, Error, FieldSize, Plan, SecretRng, Session};

/// A prime with room for every string of up to two bytes, so that items are encoded exactly.
const T: u64 = 114_689;
/// The length of `N`, and of a ciphertext.
const BYTES: usize = 3072 / 8;

struct Benaloh {
    field: Field,
    batch_len: usize,
    columns: usize,
}

struct PublicKey {
    n: BigUint,
    g: BigUint,
}

struct SecretKey {
    public: PublicKey,
    p: BigUint,
    /// From `g^(m (P - 1) / t) mod P` to `m`.
    logarithms: HashMap<BigUint, u64>,
}

impl PublicKey {
    fn pow(&self, base: &BigUint, exponent: u64) -> BigUint {
        base.modpow(&exponent.into(), &self.n)
    }

    /// Multiplies each by a uniform `t`-th power, which leaves nothing of it but its plaintext.
    fn rerandomise(&self, all: impl IntoIterator<Item = BigUint>, rng: &mut SecretRng) -> Vec<u8> {
        write(all.into_iter().map(|c| c * self.pow(&random_below(&self.n, rng), T) % &self.n))
    }
}

impl Lhe for Benaloh {
    type SecretKey = SecretKey;
    type PublicKey = PublicKey;
    type Vector = Vec<BigUint>;
    type Products = Vec<BigUint>;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let p = prime(T, |p| p % (T * T) != BigUint::ONE, rng);
        let n = &p * prime(1, |q| q % T != BigUint::ONE, rng);
        let (g, root) = loop {
            let g = random_below(&n, rng);
            let root = g.modpow(&(&p / T), &p);
            if root > BigUint::ONE {
                break (g, root);
            }
        };
        let powers = std::iter::successors(Some(BigUint::ONE), |power| Some(power * &root % &p));
        let (logarithms, bytes) = (powers.zip(0..T).collect(), write([n.clone(), g.clone()]));
        Ok((SecretKey { public: PublicKey { n, g }, p, logarithms }, bytes))
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<PublicKey, Error> {
        match &read(bytes, 2)?[..] {
            [n, g] if n.bits() == 8 * BYTES as u64 => Ok(PublicKey { n: n.clone(), g: g.clone() }),
            _ => Err(Error::Message("the modulus is too short")),
        }
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let key = &key.public;
        Ok(key.rerandomise(values.plane(0).iter().map(|&m| key.pow(&key.g, m)), rng))
    }

    fn read(&self, _: &PublicKey, bytes: &[u8]) -> Result<Vec<BigUint>, Error> {
        read(bytes, self.batch_len)
    }

    fn subtract_from(
        &self,
        key: &PublicKey,
        clear: &Poly,
        encrypted: Vec<BigUint>,
    ) -> Result<Vec<BigUint>, Error> {
        let pairs = clear.plane(0).iter().zip(&encrypted);
        Ok(pairs.map(|(&m, c)| key.pow(&key.g, m) * key.pow(c, T - 1) % &key.n).collect())
    }

    fn multiply(
        &self,
        key: &PublicKey,
        e: &Vec<BigUint>,
        columns: &[Poly],
    ) -> Result<Vec<BigUint>, Error> {
        let pairs = columns.iter().flat_map(|column| e.iter().zip(column.plane(0)));
        Ok(pairs.map(|(c, &factor)| key.pow(c, factor)).collect())
    }

    fn rerandomise(
        &self,
        key: &PublicKey,
        products: Vec<BigUint>,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(key.rerandomise(products, rng))
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let decrypt =
            |c: &BigUint| Some([*key.logarithms.get(&c.modpow(&(&key.p / T), &key.p))?]);
        let values: Option<Vec<_>> =
            read(bytes, self.columns * self.batch_len)?.iter().map(decrypt).collect();
        let values = values.ok_or(Error::Message("a ciphertext is not a unit"))?;
        values.chunks(self.batch_len).map(|column| Ok(self.field.poly(column)?)).collect()
    }
}

/// Uniform but for a bias of `2^-128`.
fn random_below(bound: &BigUint, rng: &mut SecretRng) -> BigUint {
    let mut bytes = [0; BYTES + 16];
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes) % bound
}

/// A random prime of half the length of `N` that is 1 modulo `order`. Fermat's test is enough for
/// random candidates of this size.
fn prime(order: u64, suits: impl Fn(&BigUint) -> bool, rng: &mut SecretRng) -> BigUint {
    let quarter = BigUint::ONE << (4 * BYTES - 2);
    loop {
        let p = (&quarter * 3u8 + random_below(&quarter, rng)) / (2 * order) * (2 * order) + 1u8;
        if suits(&p)
            && (3..1000u32).all(|divisor| &p % divisor != BigUint::ZERO)
            && BigUint::from(2u8).modpow(&(&p - 1u8), &p) == BigUint::ONE
        {
            return p;
        }
    }
}

/// At a fixed width: the length of a message must not depend on its contents.
fn write(integers: impl IntoIterator<Item = BigUint>) -> Vec<u8> {
    let padded = |x: BigUint| x.to_bytes_le().into_iter().chain([0; BYTES]).take(BYTES);
    integers.into_iter().flat_map(padded).collect()
}

fn read(bytes: &[u8], count: usize) -> Result<Vec<BigUint>, Error> {
    if bytes.len() != count * BYTES {
        return Err(Error::Message("the integers have the wrong length"));
    }
    Ok(bytes.chunks(BYTES).map(BigUint::from_bytes_le).collect())
}

fn session(config: &Config) -> Result<Session<Bgv, Benaloh>, Error> {
    let plan = Plan::new(config)?;
    let (batch_len, columns) = (plan.batch_len(), plan.columns());
    let lhe = Benaloh { field: Field::new(T, 1)?, batch_len, columns };
    Session::new(&plan, Bgv::new(&plan)?, lhe)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let receiver = [22, 25, 53, 80, 443].map(u16::to_be_bytes);
    let sender = [80, 123, 443, 8080].map(u16::to_be_bytes);
    let mut config = Config::for_sizes(receiver.len(), sender.len());
    (config.max_item_bytes, config.field) = (2, Some(FieldSize { characteristic: T, degree: 1 }));

    let mut toy = config.clone();
    toy.security = upsu::Security::Toy;
    upsu::testing::check_session(&session(&toy)?)?;

    let outcome = session(&config)?.run(&receiver, &sender, |_| {})?;

    let ports: Vec<_> = outcome.new_items.iter().map(|item| BigUint::from_bytes_be(item)).collect();
    assert_eq!(outcome.new_items, [123, 8080].map(u16::to_be_bytes));
    println!("New ports: {ports:?}. Map took {} bytes.", outcome.report.bytes.map);
    Ok(())
}
