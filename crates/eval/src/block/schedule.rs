use microvar_sim::Schedule;

use super::observations::one_night;
use super::source;
use crate::args::Args;
use crate::builtin::{Builtin, Category, default, optional};
use crate::limits;
use crate::stop::Eval;
use crate::value::{Kind, Type, Value};

const COUNT: Type = Type::Whole(1, limits::FRAMES as u64);

pub(super) const SCHEDULE: Builtin = Builtin::new(
    Category::Block,
    "schedule",
    "When the frames are taken. As a result, it has the columns `frame`, `group` and `time`.",
    &[
        optional(
            "groups",
            COUNT,
            "The number of groups. Left out, the frames run on without gaps and are grouped in fives.",
        ),
        optional(
            "frames",
            COUNT,
            "The frames in each group, or in the night if there are no `groups`.",
        ),
        default(
            "cadence",
            Type::TIME,
            "1 min",
            "The time from one frame's start to the next inside a group.",
        ),
        default("gap", Type::TIME_OR_ZERO, "0 s", "The extra time between groups."),
        optional(
            "from",
            Type::Object(Kind::Observations),
            "Or take the times and groups of one observed night.",
        ),
        source::TARGET,
    ],
    schedule,
);

fn schedule(args: &Args) -> Eval<Value> {
    args.alone("from", &["groups", "cadence", "gap"])?;
    args.alone("frames", &["target"])?;
    if args.one_of(["frames", "from"])? == "from" {
        return args.give(microvar_study::schedule(&one_night(args, "from")?.0));
    }
    let (groups, frames) = (args.maybe_count("groups"), args.count("frames"));
    if groups.unwrap_or(1) * frames > limits::FRAMES {
        return Err(args.error(
            "frames",
            format!("a night may have at most {} frames", limits::FRAMES),
            "use fewer groups or frames",
        ));
    } else if groups.is_none() && args.written("gap").is_some() {
        return Err(args.error(
            "gap",
            "a gap needs `groups`",
            "add `groups:`, and give `frames` for each",
        ));
    }
    args.give(match groups {
        Some(groups) => {
            Schedule::regular(groups, frames, args.number("cadence"), args.number("gap"))
        }
        None => Schedule::unbroken(frames, args.number("cadence")),
    })
}
