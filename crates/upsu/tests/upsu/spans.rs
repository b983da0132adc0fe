//! The steps are `tracing` spans, and carry no data.

use std::sync::{Arc, Mutex};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

use super::*;

/// Notes the name of each span at the level of the steps.
struct Names(Arc<Mutex<Vec<&'static str>>>);

impl Subscriber for Names {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        assert!(
            span.fields().is_empty(),
            "a span of a step must hold nothing that could be secret"
        );
        if *span.metadata().level() == Level::INFO {
            self.0.lock().unwrap().push(span.metadata().name());
        }
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn each_step_is_a_span() {
    let plan = Plan::new(&toy(ONE_PAPER, 4, 2)).unwrap();
    let names = Arc::new(Mutex::new(Vec::new()));
    // A subscriber like this one sees a single thread.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let union = || run(&plan, &["a"], &["b"]).unwrap();
    one_thread.install(|| tracing::subscriber::with_default(Names(names.clone()), union));
    let steps = ["receiver setup", "sender setup", "encode", "prepare", "reduce", "map", "union"];
    assert_eq!(*names.lock().unwrap(), steps);
}
