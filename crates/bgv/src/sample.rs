//! Drawing secrets, errors, masks and floods.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{CryptoRng, SeedableRng};
use upsu_ntt::{Basis, RnsPoly};
use zeroize::Zeroizing;

use crate::Ring;

/// A flood's coefficients are drawn in chunks of this many bits, which every back end takes.
const FLOOD_CHUNK_BITS: u32 = 48;

/// Stands for uniform polynomials in an encoding.
pub(crate) type Seed = [u8; 32];

pub(crate) fn bytes<const LEN: usize>(rng: &mut dyn CryptoRng) -> [u8; LEN] {
    let mut bytes = [0; LEN];
    rng.fill_bytes(&mut bytes);
    bytes
}

/// The coefficients of a fresh secret.
pub(crate) fn secret(ring: Ring, rng: &mut dyn CryptoRng) -> Zeroizing<Vec<i64>> {
    ring.secret().sample(ring.dimension(), rng)
}

/// `t e` for a fresh error `e`.
pub(crate) fn scaled_error(ring: Ring, basis: &Basis, rng: &mut dyn CryptoRng) -> RnsPoly {
    let mut error = RnsPoly::from_signed(basis, &ring.error().sample(ring.dimension(), rng));
    error.scale(ring.characteristic() as i64);
    error
}

/// The uniform polynomial that a seed stands for. Each prime has its own ChaCha20 stream, so the
/// result modulo one prime does not depend on the others.
pub(crate) fn uniform(basis: &Basis, seed: &Seed) -> RnsPoly {
    RnsPoly::from_fn(basis, |plan, limb| {
        let mut rng = ChaCha20Rng::from_seed(*seed);
        rng.set_stream(plan.modulus().value());
        plan.modulus().fill_uniform(limb, &mut rng);
    })
}

/// `t e`, where the coefficients of `e` are uniform in `-2^width..2^width`.
pub(crate) fn flood(basis: &Basis, t: u64, width: u32, rng: &mut dyn CryptoRng) -> RnsPoly {
    let chunk = |shift: u32| {
        let mask = (1 << FLOOD_CHUNK_BITS.min(width + 1 - shift)) - 1;
        let words: Vec<_> = (0..basis.dimension()).map(|_| rng.next_u64() & mask).collect();
        (shift, Zeroizing::new(words))
    };
    let chunks: Vec<_> = (0..=width).step_by(FLOOD_CHUNK_BITS as usize).map(chunk).collect();
    RnsPoly::from_fn(basis, |plan, limb| {
        let q = plan.modulus();
        let weight = |shift: u32| q.mul(q.pow(2, shift.into()), t);
        limb.fill(q.neg(weight(width)));
        chunks.iter().for_each(|(shift, chunk)| q.add_scaled(limb, chunk, weight(*shift)));
        plan.forward(limb);
    })
}

#[cfg(test)]
pub(crate) mod tests {
    use upsu_ntt::{Backend, primes_below};

    use super::*;

    const N: usize = 1 << 16;

    fn basis() -> Basis {
        let primes: Vec<_> = primes_below(3 << 47, 2 * N as u64).take(3).collect();
        Basis::new(N, &primes, Backend::selected().unwrap()).unwrap()
    }

    /// Pearson's test, to five standard deviations. A sample outside the bins fails it.
    pub(crate) fn fits(bins: impl Iterator<Item = usize>, probabilities: &[f64]) -> bool {
        let mut counts = vec![0.0; probabilities.len()];
        bins.for_each(|bin| counts[bin] += 1.0);
        let total: f64 = counts.iter().sum();
        let terms =
            counts.iter().zip(probabilities).map(|(c, p)| (c - total * p).powi(2) / (total * p));
        let freedom = (counts.len() - 1) as f64;
        terms.sum::<f64>() < freedom + 5.0 * (2.0 * freedom).sqrt()
    }

    #[test]
    fn seeded_polynomials_are_uniform_and_independent_across_primes() {
        let (basis, flat) = (basis(), [1.0 / 64.0; 64]);
        let (a, q) = (uniform(&basis, &[3; 32]), basis.moduli().collect::<Vec<_>>());
        let eighth = |k: usize, i: usize| (a.limb(q[k])[i] * 8 / q[k].value()) as usize;
        let pairs = (0..N).map(|i| 8 * eighth(0, i) + eighth(1, i));
        assert!(fits(pairs, &flat), "a uniform polynomial repeats across its primes");
        assert!(fits(a.limb(q[2]).iter().map(|&x| x as usize % 64), &flat));
        assert_ne!(a.limb(q[0]), uniform(&basis, &[4; 32]).limb(q[0]), "the seed is ignored");
    }

    #[test]
    fn floods_are_uniform_in_every_bit_of_their_width() {
        for width in [20, 47, 48, 95, 96, 110] {
            let basis = basis();
            let flood = flood(&basis, 1, width, &mut ChaCha20Rng::seed_from_u64(4));
            let integers = flood.into_coefficients().into_integers();
            let scale = 32.0 / 2f64.powi(width as i32);
            let tops =
                integers.to_f64().into_iter().map(|e| (e * scale + 32.0).floor() as isize as usize);
            assert!(fits(tops, &[1.0 / 64.0; 64]), "a flood does not fill its width of {width}");
            // The low word shows the first chunk and the seam with the second.
            let mut low = vec![0; N];
            integers.reduce_into(upsu_ntt::Modulus::new(1 << 63).unwrap(), 1, &mut low);
            for shift in 0..width.min(62) - 4 {
                let window = low.iter().map(|&x| (x >> shift) as usize % 64);
                assert!(fits(window, &[1.0 / 64.0; 64]), "a flood is biased from bit {shift} on");
            }
        }
    }
}
