//! How long a union will take, said before the wait.

use upsu::{Config, Link, Plan};
use upsu_net::{ROUNDS_OVER_TCP, hold_time, memory_limit};

use super::options::HEADING;
use crate::size;
use crate::terminal::tell;

/// `auto` is worth a line if it is so many times as fast, and the wait is over so many seconds.
const WORTHWHILE_RATIO: f64 = 3.0;
const NOTICED_SECONDS: f64 = 3.0;
/// Reading one short item of the receiver's set, sorting it and writing it again.
const FILE_SECONDS_PER_ITEM: f64 = 100e-9;

/// How Map reaches the receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delivery {
    /// In one process.
    Direct,
    /// By a file, so that nobody waits for an answer.
    ByFile,
    /// To a server, which holds its acknowledgement back.
    ToServer,
    /// To a server with a store, whose set is prepared, and which acknowledges before Union.
    ToStore,
}

impl Delivery {
    /// The plan of `--protocol auto`. Without a store, a sender in another process may be of an earlier release.
    pub(crate) fn auto(self, config: &Config, link: Link) -> Result<Plan, upsu::Error> {
        match self {
            Self::Direct | Self::ToStore => Plan::auto(config, link, memory_limit()),
            Self::ByFile | Self::ToServer => upsu::compat::auto(config, link, memory_limit()),
        }
    }
}

/// The option for the link.
#[derive(Clone, Copy, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Pace {
    /// The speed between the parties, and after a comma the latency one way, as in 100Mbit,40ms; for the
    /// expected time and for --protocol auto
    #[arg(help_heading = HEADING, long, value_name = "SPEED[,LATENCY]", default_value_t)]
    pub(crate) link: Link,
}

impl Pace {
    /// Tells standard error what will run, how long that takes, and whether `auto` is much faster.
    pub(crate) fn announce(&self, plan: &Plan, delivery: Delivery) {
        let report = plan.report();
        tell(format_args!(
            "Protocol {} ({}, {}) for up to {} and {} items: {} of messages, {} of keys",
            report.protocol,
            report.circuit.clone().unwrap_or(report.schedule.to_string()),
            report.lhe,
            report.receiver_bound,
            report.sender_bound,
            size::bytes(report.bytes.online()),
            size::bytes(report.bytes.setup),
        ));
        let mut expectation = self.expectation(plan, delivery);
        if delivery == Delivery::ToServer {
            let [hold, all] = [hold_time(plan).as_secs_f64(), self.wait(plan, delivery)];
            let [hold, all] = [hold, all].map(size::seconds);
            expectation += &format!("; with {hold} until the acknowledgement, {all} in all");
        }
        tell(format_args!("Expected time: {expectation}"));
        self.advise(plan, delivery);
    }

    /// The expected time in words.
    pub(crate) fn expectation(&self, plan: &Plan, delivery: Delivery) -> String {
        let [work, traffic] = self.seconds(plan, delivery).map(size::seconds);
        format!("{work} for both parties on this machine, and {traffic} on a link of {}", self.link)
    }

    /// Says so if the wait is long, and `auto` would cut it short.
    pub(crate) fn advise(&self, plan: &Plan, delivery: Delivery) {
        let total = |plan: &Plan| self.wait(plan, delivery);
        if total(plan) > NOTICED_SECONDS
            && let Ok(best) = delivery.auto(plan.config(), self.link)
            && WORTHWHILE_RATIO * total(&best) <= total(plan)
        {
            let (config, time) = (best.config(), size::seconds(total(&best)));
            tell(format_args!(
                "hint: the receiver's --protocol auto would take about {time}, by Protocol {} ({})",
                config.protocol, config.schedule
            ));
        }
    }

    /// The seconds from the start of a union to its end.
    fn wait(&self, plan: &Plan, delivery: Delivery) -> f64 {
        let [work, traffic] = self.seconds(plan, delivery);
        match delivery {
            Delivery::Direct | Delivery::ByFile | Delivery::ToStore => work + traffic,
            Delivery::ToServer => {
                // Union runs during the hold.
                work - plan.expected_seconds().union + traffic + hold_time(plan).as_secs_f64()
            }
        }
    }

    /// The parties' work with their files, and the link's.
    fn seconds(&self, plan: &Plan, delivery: Delivery) -> [f64; 2] {
        let steps = plan.expected_seconds();
        let files = FILE_SECONDS_PER_ITEM * plan.config().receiver_bound as f64;
        let (work, rounds) = match delivery {
            Delivery::Direct | Delivery::ByFile => (steps.total() + files, Plan::ROUNDS_WITH_SETUP),
            // A server has read its set beforehand, and writes the union during the hold.
            Delivery::ToServer => (steps.total(), ROUNDS_OVER_TCP),
            // The request and its answer are two more rounds.
            Delivery::ToStore => (steps.total() - steps.prepare - steps.union, ROUNDS_OVER_TCP + 2),
        };
        [work, self.link.seconds_in_rounds(plan.report().bytes.total(), rounds)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_expected_time_includes_the_files_unless_a_server_keeps_the_set() {
        let mut config = Config::for_sizes(1 << 20, 1);
        (config.protocol, config.schedule) = (upsu::Protocol::Two, upsu::Schedule::Linear);
        let (plan, pace) = (Plan::new(&config).unwrap(), Pace { link: Link::default() });
        let for_files =
            |delivery| pace.seconds(&plan, delivery)[0] - plan.expected_seconds().total();
        assert!(for_files(Delivery::Direct) > 0.1 && for_files(Delivery::ByFile) > 0.1);
        assert_eq!(for_files(Delivery::ToServer), 0.0);
    }
}
