//! The receiver's polynomial, kept from one union to the next.

use std::borrow::Cow;
use std::fmt;

use tracing::{info_span, trace_span};
use upsu_polyalg::{Field, Poly, PolyModule, Sequence};

use super::{GuardKey, Token};
use crate::circuit::parts::expand;
use crate::items::{ItemCodec, TOKEN_SALT};
use crate::parallel::in_parallel;
use crate::protocol::Setting;
use crate::scheme::{Fhe, Lhe};
use crate::{Error, Plan};

/// The shortest transform by which [`multiply`] takes a block of `P_R`.
const LEAST_TRANSFORM: usize = 1 << 14;

/// The receiver's set, ready for any number of senders: `P_R` for the tokens of its items.
///
/// It serves the plan that it was made for, and every plan [for a smaller sender](Plan::for_sender).
pub struct PreparedSet {
    key: GuardKey,
    field: Field,
    codec: ItemCodec,
    len: usize,
    bound: usize,
    /// For each fingerprint, the points of the tokens, with room up to the bound.
    points: Vec<Poly>,
    /// For each fingerprint, the `bound + 1` coefficients of `P_R`.
    polynomials: Vec<Poly>,
}

impl PreparedSet {
    /// Builds `P_R` from tokens of this key. The work is that of the plan's bound, however many they are.
    pub fn new(plan: &Plan, key: &GuardKey, tokens: &[Token]) -> Result<Self, Error> {
        let _span = info_span!("prepare").entered();
        plan.check_guard(true)?;
        let (codec, len, bound) = (plan.items(), tokens.len(), plan.config().receiver_bound);
        if len > bound {
            return Err(Error::SetTooLarge { party: "receiver", bound });
        }
        let field = Field::new(plan.field().characteristic, plan.field().degree)?;
        let points = padded_points(codec, &field, tokens, bound);
        let polynomials = points.iter().map(|x| expand(&field, x.slice(0..len), bound)).collect();
        Ok(Self { key: key.clone(), field, codec, len, bound, points, polynomials })
    }

    /// Adds the tokens of new items, by multiplying `P_R` with the polynomial whose roots they are.
    ///
    /// The work is that of `padded_len` tokens, unless there are more. After a union give the sender's bound,
    /// so that the time does not tell how many items were new. A set that would pass its bound is refused, and
    /// stays as it was.
    pub fn add(&mut self, tokens: &[Token], padded_len: usize) -> Result<(), Error> {
        let _span = info_span!("add").entered();
        if self.len + tokens.len() > self.bound {
            return Err(Error::SetTooLarge { party: "receiver", bound: self.bound });
        }
        let padded_len = padded_len.min(self.bound).max(tokens.len());
        let new_points = padded_points(self.codec, &self.field, tokens, padded_len);
        for (which, new) in new_points.iter().enumerate() {
            let new = new.slice(0..tokens.len());
            self.points[which].write(self.len, &new);
            // The padding amounts to factors of 1. A dummy root would use up room, and hide a new item.
            let factor = expand(&self.field, new, padded_len);
            self.polynomials[which] = multiply(&self.field, &self.polynomials[which], &factor);
        }
        self.len += tokens.len();
        Ok(())
    }

    /// How many tokens it has been given.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The key of its tokens.
    pub fn key(&self) -> &GuardKey {
        &self.key
    }

    /// `P_R` for each fingerprint of a plan, in the form that its circuit's Reduce takes.
    pub(crate) fn prepared_for<F: Fhe, L: Lhe>(
        &self,
        setting: &Setting<F, L>,
    ) -> Result<Vec<Cow<'_, Poly>>, Error> {
        let (plan, fingerprints) = (&setting.plan, setting.plan.items().points_each());
        // With another bound P_R might be cut short, and then shared items would come out as new.
        if (plan.field(), plan.config().receiver_bound) != (self.codec.field, self.bound)
            || fingerprints > self.points.len()
        {
            return Err(Error::Unsupported("the set was prepared for another field or bound"));
        }
        let prepared = |which: usize| match setting
            .circuit
            .prepare_expanded(&setting.field, &self.polynomials[which])
        {
            Some(p_r) => plan.outline().check_prepared(&p_r).map(|()| p_r),
            None => setting.prepare(self.points[which].slice(0..self.len)).map(Cow::Owned),
        };
        (0..fingerprints).map(prepared).collect()
    }
}

impl fmt::Debug for PreparedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedSet").field("bound", &self.bound).finish_non_exhaustive()
    }
}

/// For each fingerprint, the points of the tokens and then those of padding, `len` in all.
fn padded_points(codec: ItemCodec, field: &Field, tokens: &[Token], len: usize) -> Vec<Poly> {
    let mut tokens: Vec<_> = tokens.iter().map(AsRef::as_ref).collect();
    tokens.resize(len, &[]);
    codec.all_points(field, &tokens, &TOKEN_SALT)
}

/// The lowest `long.len()` coefficients of the product, by the overlap-save method.
///
/// If `short` has degree `d`, a block of the product depends only on the same block of `long` and the `d`
/// coefficients below it. So the transforms are a few times as long as `short`, however long `long` is.
fn multiply(field: &Field, long: &Poly, short: &Poly) -> Poly {
    let degree = short.len() - 1;
    let block_len = (4 * degree).next_power_of_two().max(LEAST_TRANSFORM) - degree;
    let Ok(blocks) = in_parallel((0..long.len()).step_by(block_len), |start| {
        let _span = trace_span!("block").entered();
        let (below, end) = (degree.min(start), long.len().min(start + block_len));
        field.mul_clear(&long.slice(start - below..end), short, below..below + end - start)
    });
    field.concat(&blocks)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Config, Protocol, Schedule, SecretRng, Security};

    proptest! {
        #![proptest_config(upsu_proptest::seeded(12))]

        #[test]
        fn a_product_by_blocks_is_the_whole_product(long in 1..60_000usize, short in 1..6000usize) {
            let (field, rng) = (Field::new(65537, 1).unwrap(), &mut SecretRng::insecure_from_seed(1));
            let [long, short] = [long, short].map(|len| field.random(len, rng));
            let whole = field.mul(&long, &short).slice(0..long.len());
            prop_assert!(multiply(&field, &long, &short) == whole);
        }

        #[test]
        fn adding_tokens_gives_the_set_that_is_built_from_all(
            counts in prop::collection::vec(0..6usize, 1..5),
            padded_len in 0..30usize,
        ) {
            let config = Config { protocol: Protocol::Two, schedule: Schedule::Linear, ..Config::for_sizes(1, 4) };
            let config = Config { receiver_bound: counts.iter().sum::<usize>().max(1), security: Security::Toy, ..config };
            let plan = Plan::new(&config.with_guard()).unwrap();
            let key = GuardKey::generate(&mut SecretRng::insecure_from_seed(1));
            let (mut set, mut all) = (PreparedSet::new(&plan, &key, &[]).unwrap(), Vec::new());
            for count in counts {
                let new = Vec::from_iter((0..count).map(|i| Token::from_bytes([(all.len() + i) as u8; 32])));
                set.add(&new, padded_len).unwrap();
                all.extend(new);
                let whole = PreparedSet::new(&plan, &key, &all).unwrap();
                prop_assert!(set.polynomials == whole.polynomials);
                prop_assert!(set.points == whole.points && set.len() == all.len());
            }
            let too_many = [Token::from_bytes([0xff; 32]); 2];
            prop_assert!(set.add(&too_many, padded_len).is_err() && set.len() == all.len());
            all.extend(too_many);
            prop_assert!(PreparedSet::new(&plan, &key, &all).is_err());
        }
    }
}
