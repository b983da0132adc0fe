//! Unbalanced private set union: the protocols of Dumas, Galan, Grenet, Maignan and Roche.
