//! Finite fields and fast polynomial algorithms that run on clear and encrypted polynomials.
