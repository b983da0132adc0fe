//! Two earlier protocols from the paper's first table, on our Paillier, to be [measured](crate::measure)
//! beside ours.
//!
//! Both take two rounds and need no FHE. The receiver sends an encrypted form of its whole set, so their
//! traffic grows with `n`. The sender turns that into a number `e` for each of its items `y`, which is zero
//! just if `y` is shared, and answers with `e` and `y e`, as in the paper's Map.
//!
//! | Step in the tables | [`Frikken`] | [`DavidsonCid`] |
//! |---|---|---|
//! | Prepare | The polynomial `P_R` | A Bloom filter |
//! | Reduce | Encrypt its coefficients | Encrypt its bits |
//! | Map | `e` is `P_R(y)`, times a random unit | `e` counts the bits of `y` that are not set |
//! | Union | Divide | Divide |

mod davidson_cid;
mod frikken;
mod shared;
#[cfg(test)]
mod tests;

pub use davidson_cid::DavidsonCid;
pub use frikken::Frikken;
