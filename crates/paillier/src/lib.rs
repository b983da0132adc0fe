//! Paillier encryption with batched Montgomery arithmetic.
