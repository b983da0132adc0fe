//! The receiver's steps: Setup, Reduce and Union.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use upsu::{Plan, Receiver, ReducedReceiver, SecretRng, Session, wire};
use upsu_sets::output::{Access, Output};
use upsu_sets::wording::counted;
use upsu_sets::{PackedSet, ReadOptions, Set};

use super::format::{NOTHING, State, Step, digest};
use super::set_file::new_items;
use super::turn::{Done, Turn};
use super::{Party, SetFile, Written, check_memory};
use crate::announcement::Announcement;
use crate::error::{Misuse, public};
use crate::server::acknowledgement::describe_faults;
use crate::server::store::respell;
use crate::{Error, memory_limit};

/// What [`Party::union`] writes. By default that is the whole union, and no report.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnionOptions {
    /// Writes only the items that the receiver lacked.
    pub new_only: bool,
    /// Where the parameters and the number of new items go, as JSON.
    pub report: Option<PathBuf>,
}

/// What the receiver has learnt.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Union {
    /// The items that it lacked, sorted.
    pub new_items: Vec<Vec<u8>>,
    /// The size of the union.
    pub all_items: usize,
}

impl Party {
    /// Step 1, for the receiver: reads its set, makes keys, and announces the plan in the message `out`.
    ///
    /// `choose_plan` gets the set, and its error is passed on.
    pub fn setup<E: From<Error>>(
        &self,
        set: &Path,
        reading: &ReadOptions,
        choose_plan: impl FnOnce(&Set) -> Result<Plan, E>,
        out: &Path,
    ) -> Result<Written, E> {
        let turn = public(|| Turn::open(Step::Setup, self, out, &[("--set", set)]))?;
        let set = self.observer.load(set, reading).map_err(Error::new)?;
        let plan = &choose_plan(&set)?;
        Ok(public(|| {
            ensure!(!plan.config().guarded, Misuse::GuardedPlan);
            let bound = plan.config().receiver_bound;
            if set.packed().len() > bound {
                bail!(upsu::Error::SetTooLarge { party: "receiver", bound });
            }
            let terms = Announcement::new(plan, set.options().items).to_bytes();
            let digest = digest(set.packed());
            if let Some(state) =
                turn.earlier_run(|state| state.terms == terms && state.set == digest)?
            {
                return turn.publish(&state);
            }

            let (receiver, setup) =
                Receiver::setup(&Session::for_plan(plan)?, SecretRng::from_os()?)?;
            let state = State {
                step: Step::Setup,
                answered: NOTHING,
                claimed: None,
                result: turn.seal(NOTHING, vec![terms.clone(), setup])?,
                reading: set.options().to_words(),
                terms,
                set: digest,
                party: receiver.save()?,
            };
            turn.commit(&state)?;
            turn.publish(&state)
        })?)
    }

    /// Step 3, for the receiver: answers the sender's encrypted set.
    pub fn reduce(&self, set: &SetFile, input: &Path, out: &Path) -> Result<Written, Error> {
        public(|| {
            let turn =
                Turn::open(Step::Reduce, self, out, &[("--set", &set.path), ("--in", input)])?;
            let input = turn.read(input)?;
            let state = turn.resume(&input)?;
            let items = set.load(&state, &self.observer)?;

            let state = turn.answer(state, &input, |state, saved| {
                let plan = turn.plan_of(state)?;
                check_memory(plan.report().memory_bytes, memory_limit())?;
                let ([keys, encoded], session) = (input.parts()?, Session::for_plan(&plan)?);
                let (party, reply) = self.observer.during(&session, |begin| {
                    begin(upsu::Step::Prepare);
                    let receiver = Receiver::restore(&session, &saved, SecretRng::from_os()?)?;
                    let receiver = receiver.prepare(&items)?;
                    begin(upsu::Step::Reduce);
                    let (receiver, reply) = receiver.reduce(keys, encoded)?;
                    anyhow::Ok((receiver.save()?, reply))
                })?;
                Ok(Done {
                    party,
                    result: turn.seal(input.name, vec![reply])?,
                    set: state.set,
                    terms: None,
                })
            })?;
            turn.publish(&state)
        })
    }

    /// Step 5, for the receiver: writes the union to `out`, and wipes the state.
    ///
    /// `out` may be the set's own file, if that is a plain list. Any other file that holds items which
    /// the union lacks is first copied to `NAME.old`.
    pub fn union(
        &self,
        set: &SetFile,
        options: &UnionOptions,
        input: &Path,
        out: &Path,
    ) -> Result<Union, Error> {
        public(|| {
            let turn = Turn::open(Step::Union, self, out, &[("--in", input)])?;
            let files = [
                ("--set", &*set.path),
                ("--in", input),
                ("--state", &self.state),
                ("--secret", &self.secret),
                ("--out", out),
            ];
            let open_report = |path| self.observer.open("--report", path, &files, Access::Replace);
            let report = options.report.as_deref().map(open_report).transpose()?;
            let input = turn.read(input)?;
            let state = turn.resume(&input)?;
            let (reading, is_in_place) = (set.options(&state)?, turn.out.replaces(&set.path));
            let mut all = if !is_in_place {
                set.load(&state, &self.observer)?
            } else if options.new_only || reading.column.is_some() {
                bail!(Misuse::ReplacesSet)
            } else {
                set.load_in_place(&state, &self.observer)?
            };
            let plan = turn.plan_of(&state)?;

            let state = turn.answer(state, &input, |_, saved| {
                let ([mapped], session) = (input.parts()?, Session::for_plan(&plan)?);
                let receiver = ReducedReceiver::restore(&session, &saved, SecretRng::from_os()?)?;
                let salvage = receiver.salvage(mapped)?;
                describe_faults(&salvage.faults)
                    .into_iter()
                    .for_each(|faults| self.observer.warn(faults));
                let mut new = salvage.new_items;
                respell(reading.items, &mut new, &self.observer);
                new.retain(|item| !all.has(item));
                new.sort_unstable();
                new.dedup();
                let result = wire::join(&new);
                all.merge(new);
                Ok(Done { party: Vec::new().into(), result, set: digest(&all), terms: None })
            })?;

            let new_items = new_items(&state)?;
            if !is_in_place {
                self.keep_other_items(&turn.out, &all)?;
            }
            turn.out.write(|out| {
                if options.new_only {
                    upsu_sets::write(out, &new_items)
                } else {
                    upsu_sets::write(out, &all)
                }
            })?;
            if let Some(output) = report {
                let mut report = plan.report();
                report.new_items = Some(new_items.len());
                output.write_json(&report)?;
            }
            turn.wipe()?;
            Ok(Union { new_items, all_items: all.len() })
        })
    }

    /// Keeps a copy of what `out` holds, unless `union` has all of it. It may be another sender's union,
    /// whose items are nowhere else.
    fn keep_other_items(&self, out: &Output, union: &PackedSet) -> anyhow::Result<()> {
        let Some(file) = out.file() else { return Ok(()) };
        let lacking = |old: Vec<Vec<u8>>| old.iter().filter(|item| !union.has(item)).count();
        let held = match upsu_sets::load_saved(file).map(lacking) {
            Ok(0) => return Ok(()),
            Ok(count) => format!("{} that this union lacks", counted(count as u64, "item")),
            Err(_) => "something other than a union".to_owned(),
        };
        if let Some(kept) = out.keep_copy().context("--out")? {
            let kept = kept.display();
            self.observer.warn(format_args!("--out held {held}; the old file is kept as {kept}"));
        }
        Ok(())
    }
}
