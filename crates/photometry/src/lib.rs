//! Light curves of a field, and readers of the files that photometry programs write.
//!
//! [`read`] takes a file through three stages: `table` finds its cells, `layout` decides what its
//! columns mean, and `assemble` makes a [`Field`] for each field and band. [`sessions`] then picks
//! the target, the stars, the nights and the groups, and leaves no missing value.
//!
//! ```no_run
//! use microvar_photometry::{ReadOptions, Selection, read, sessions};
//!
//! let fields = read(&["Measurements.tbl".into()], &ReadOptions::default())?;
//! let (nights, _skipped) = sessions(&fields, &Selection::default())?;
//! println!("{} in {} frames", nights[0].target.name, nights[0].times.len());
//! # Ok::<(), microvar_photometry::Error>(())
//! ```

mod assemble;
mod calendar;
mod condition;
mod error;
mod faint;
mod field;
mod hint;
mod input;
mod inspect;
mod layout;
mod limits;
mod magnitudes;
mod median;
mod options;
mod passband;
mod pick;
mod read;
mod session;
mod sinusoid;
mod standards;
mod table;
mod time_scale;
mod vocabulary;
mod words;

pub use calendar::{DAY, DAYTIME_GAP, iso_date, nights};
pub use condition::{Condition, ConditionKind};
pub use error::Error;
pub use faint::{FaintScale, zero_points};
pub use field::{Field, Source};
pub use hint::{Hint, Spelling, shell_word};
pub use input::held::{HeldColumn, HeldTables, HeldValues};
pub use input::{decode, files, inputs};
pub use inspect::{ColumnReading, Inspection, inspect};
pub use options::{FORMATS, ReadOptions, TIME_FORMATS};
pub use passband::Passband;
pub use read::{read, units};
pub use session::{Nights, Selection, Session, sessions};
pub use standards::{FieldStandards, Quantity, Standards};
pub use table::{TextTable, WholeColumn, is_guarding_decoder, read_columns, read_text_table};
pub use time_scale::TimeScale;
