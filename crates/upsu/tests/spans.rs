//! The steps are `tracing` spans, and carry no data. A subscriber belongs to the whole process, so this
//! test has one of its own.

use std::sync::{Arc, Mutex};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};
use upsu::{Config, Plan, Security};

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
    let mut config = Config::for_sizes(4, 2);
    config.security = Security::Toy;
    let plan = Plan::new(&config).unwrap();
    let names = Arc::new(Mutex::new(Vec::new()));
    tracing::subscriber::set_global_default(Names(names.clone())).unwrap();
    upsu::run(&plan, &["a"], &["b"]).unwrap();
    let steps = ["receiver setup", "sender setup", "encode", "prepare", "reduce", "map", "union"];
    assert_eq!(*names.lock().unwrap(), steps);
}
