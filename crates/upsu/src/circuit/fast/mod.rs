//! The fast schedules of Protocols 1 and 2.

mod lazy_remainder;
mod paterson_stockmeyer;

pub(crate) use lazy_remainder::LazyRemainder;
pub(crate) use paterson_stockmeyer::PatersonStockmeyer;
