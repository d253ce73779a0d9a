use std::path::PathBuf;

use microvar_photometry::{self as photometry, Field, ReadOptions, Selection};
use microvar_stats::field::LEAST_FRAMES;
use microvar_stats::{Alpha, VectorPath, measure};

use super::field;
use super::results::{Scan, rank};
use crate::words::distinct;
use crate::{Shard, Verdict};

/// How to scan.
#[derive(Debug)]
pub struct Request {
    /// The significance level.
    pub alpha: Alpha,
    /// The false discovery rate among the sources that are called variable.
    pub fdr: f64,
    /// How many of the most variable sources keep their curves.
    pub top: usize,
    /// The stars and frames to leave out.
    pub selection: Selection,
}

impl Request {
    /// Tests one shard of the sources in some files: whole files if there are enough of them, and
    /// otherwise a share of each field.
    pub fn test_files(
        &self,
        (paths, options): (&[PathBuf], &ReadOptions),
        shard: Shard,
        path: VectorPath,
    ) -> Result<Scan, photometry::Error> {
        let (units, mut scan) = (photometry::units(paths, options)?, Scan::default());
        let count = units.len() as u64;
        let (files, sources) =
            if count >= shard.count { (shard, Shard::WHOLE) } else { (Shard::WHOLE, shard) };
        for unit in files.of(count) {
            let fields = photometry::read(&units[unit as usize], options)?;
            self.test_fields(fields, sources, path, &mut scan);
        }
        Ok(scan)
    }

    /// Tests one shard of each field's sources, and adds them to `scan`.
    pub fn test_fields(&self, fields: Vec<Field>, shard: Shard, path: VectorPath, scan: &mut Scan) {
        let Selection { exclude_stars, exclude_frames, .. } = &self.selection;
        for mut field in fields {
            field.sources.retain(|source| !exclude_stars.contains(&source.name));
            for source in &mut field.sources {
                for frame in exclude_frames.iter().filter(|&&frame| frame <= field.times.len()) {
                    source.mags[frame - 1] = f64::NAN;
                }
            }
            scan.warnings.extend(field.notes.iter().map(|note| format!("{}: {note}", field.file)));
            let (sources, warnings) = field::test(&field, shard, self.top, path);
            scan.sources.extend(sources);
            scan.warnings
                .extend(warnings.iter().map(|warning| format!("{}: {warning}", field.title())));
            rayon::spawn(move || drop(field));
        }
    }

    /// Ranks the sources of all shards together, and gives their q values and verdicts.
    pub fn join(&self, shards: Vec<Scan>) -> Scan {
        let mut shards = shards.into_iter();
        let Scan { mut sources, mut warnings } = shards.next().unwrap_or_default();
        for shard in shards {
            sources.extend(shard.sources);
            warnings.extend(shard.warnings);
        }
        rank(&mut sources);
        let p: Vec<_> = sources.iter().filter_map(|source| Some(source.p?.0)).collect();
        let (q, mut warnings) = (measure::q_values(&p), distinct(warnings));
        let rejects = |p: f64| p < self.alpha.get();
        for (index, source) in sources.iter_mut().enumerate() {
            source.q = q.get(index).copied();
            let is_firm =
                source.q.is_some_and(|q| q < self.fdr) && source.trimmed_p.is_none_or(rejects);
            source.verdict = Some(match source.p {
                None => Verdict::NotTested,
                Some((p, _)) if !rejects(p) => Verdict::NotVariable,
                Some(_) if is_firm => Verdict::Variable,
                Some(_) => Verdict::PossiblyVariable,
            });
        }
        sources.iter_mut().skip(self.top).for_each(|source| source.curve.clear());
        if let untested @ 1.. = sources.len() - q.len() {
            warnings.push(format!("{untested} of the sources are not tested: that takes {LEAST_FRAMES} epochs, a curve that is not flat, and another star in the field"));
        }
        Scan { sources, warnings }
    }
}
