//! Word-size modular arithmetic, vectorised NTT plans and RNS polynomials.
