//! One module for each subcommand: its arguments and what it does with them.

pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod export;
pub(crate) mod forget;
pub(crate) mod leak;
pub(crate) mod noise;
pub(crate) mod params;
pub(crate) mod renew_key;
pub(crate) mod run;
pub(crate) mod secret;
pub(crate) mod send;
pub(crate) mod serve;
pub(crate) mod step;
