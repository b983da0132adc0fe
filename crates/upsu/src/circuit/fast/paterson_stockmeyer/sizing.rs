//! The search for the tables of Protocol 1's fast schedule, and their check.

use upsu::Config;
use upsu::bgv::Ring;
use upsu::circuit::parts::powers::{Powers, STAGES};
use upsu::circuit::{Needs, Outline, Sizing};

use super::{PatersonStockmeyer, Place, places};

/// The most powers in the tables, which are all in memory at once.
const MAX_ENTRIES: usize = 5000;
/// More lanes than this are not worth a larger characteristic.
const USEFUL_LANES: usize = 32;

impl Sizing for PatersonStockmeyer {
    fn name() -> &'static str {
        "paterson-stockmeyer"
    }

    fn needs(config: &Config) -> Needs {
        Needs::slots(config.sender_bound..=USEFUL_LANES * config.sender_bound)
    }

    /// For each way to share up to seven ciphertexts among the tables, the fewest levels.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let batch = config.sender_bound.min(ring.slots());
        let mut circuits = Vec::new();
        for babies in 1..=3 {
            for giants in 0..=babies.min(2) {
                for titans in 0..=2 {
                    let fit =
                        |stage| Self::fit(config, ring, batch, [babies, giants, titans], stage);
                    circuits.extend((0..STAGES).find_map(fit));
                }
            }
        }
        circuits.retain(|circuit| circuit.entries() <= MAX_ENTRIES);
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.tables().into_iter().try_for_each(|table| table.check(MAX_ENTRIES))?;
        let (radices, stage) = (self.radices(), self.babies.stage);
        if !(1..=ring.slots()).contains(&self.batch) {
            Err("its batch does not fit the slots")
        } else if self.signed != signed_places(ring, self.batch, radices.len()) {
            Err("its signed places do not suit the slots")
        } else if (self.giants.stage, self.titans.stage) != (stage, stage + 1) {
            Err("its tables' stages do not go together")
        } else if self.babies.radices.is_empty()
            || reach(self.signed, &radices) <= config.receiver_bound
        {
            Err("its tables do not reach the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        let stages = self.tables().into_iter().flat_map(Powers::input_stages).collect();
        let mut outline = Outline::new(config, self.batch, stages);
        outline.prepared_len = self.lanes() * self.lane_len();
        outline.elements_per_input = self.batch * self.lanes();
        outline.elements_per_reply = self.batch * self.lanes();
        outline
    }
}

impl PatersonStockmeyer {
    /// The circuit with so many places in each table, if it can reach degree `n`.
    fn fit(
        config: &Config,
        ring: Ring,
        batch: usize,
        places: [usize; 3],
        stage: usize,
    ) -> Option<Self> {
        let signed = signed_places(ring, batch, places.iter().sum());
        let tables = [(places[0], stage), (places[1], stage), (places[2], stage + 1)];
        let [babies, giants, titans] =
            Powers::fit(tables, |radices| reach(signed, radices) > config.receiver_bound)?;
        Some(Self { batch, signed, babies, giants, titans })
    }

    /// The entries of all tables together.
    fn entries(&self) -> usize {
        self.tables().map(Powers::count).iter().sum()
    }
}

/// How many exponents the places give.
fn reach(signed: usize, radices: &[usize]) -> usize {
    places(signed, radices).map(Place::span).product()
}

/// As many of the places as the spare slots allow.
fn signed_places(ring: Ring, batch: usize, places: usize) -> usize {
    let lanes = (ring.slots() / batch.next_power_of_two()).min(ring.max_lanes());
    places.min(lanes.max(1).ilog2() as usize)
}
