//! `upsu bench` with one more protocol, which is no circuit.
//!
//! ```sh
//! cargo run --release -p upsu-cli --example own_protocol -- bench --cases 2-linear,in-the-clear
//! ```
//!
//! This one has no privacy at all: the sender sends its items. It shows what no protocol can beat.

use std::collections::HashSet;
use std::process::ExitCode;

use upsu::measure::{Case, Contender, Forecast, Meter, PartyStep};
use upsu::{Config, Error, SecretRng};

pub(crate) struct InTheClear {
    /// The items of a measurement all have this length.
    item_bytes: usize,
    sender_bound: usize,
}

impl Contender for InTheClear {
    fn name() -> &'static str {
        "in-the-clear"
    }

    fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self { item_bytes: config.max_item_bytes, sender_bound: config.sender_bound })
    }

    fn forecast(&self) -> Forecast {
        let mut forecast = Forecast::default();
        forecast.bytes = (self.sender_bound * self.item_bytes) as u64;
        forecast
    }

    fn steps(&self) -> &[PartyStep] {
        &[PartyStep::Prepare, PartyStep::Encode, PartyStep::Union]
    }

    fn run(
        &self,
        receiver_set: &[Vec<u8>],
        sender_set: &[Vec<u8>],
        _: &mut SecretRng,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let known: HashSet<_> =
            meter.time(PartyStep::Prepare, || receiver_set.iter().map(Vec::as_slice).collect());

        let message = meter.time(PartyStep::Encode, || sender_set.concat());
        meter.send(PartyStep::Encode, &message);

        let new_items = message.chunks(self.item_bytes).filter(|item| !known.contains(item));
        Ok(meter.time(PartyStep::Union, || new_items.map(Vec::from).collect()))
    }
}

pub(crate) fn main() -> ExitCode {
    upsu_cli::main_with_cases(&[], &[Case::of::<InTheClear>()])
}
