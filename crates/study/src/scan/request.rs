use std::path::PathBuf;

use microvar_photometry::{self as photometry, Field, ReadOptions, Selection};
use microvar_stats::field::{LEAST_FOR_SHAPE, LEAST_FRAMES, PLAIN_SCATTER};
use microvar_stats::{Alpha, VectorPath, measure};

use super::field;
use super::results::{Scan, rank};
use crate::words::{distinct, listed};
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
            let (has_stars, mut vanishing) = (field.sources.len() > 1, Vec::new());
            for source in &mut field.sources {
                for frame in exclude_frames.iter().filter(|&&frame| frame <= field.times.len()) {
                    source.mags[frame - 1] = f64::NAN;
                }
                let vanished = if has_stars { source.vanished(&field.times) } else { Vec::new() };
                vanishing.extend((!vanished.is_empty()).then(|| source.name.clone()));
                vanished.into_iter().for_each(|frame| source.mags[frame] = f64::NAN);
            }
            field.notes.extend((!vanishing.is_empty()).then(|| format!(
                "left out the frames at one end of a night in which {} abruptly had no flux, as if off the detector (`--keep-flagged` keeps them)",
                listed(vanishing)
            )));
            scan.warnings.extend(field.notes.iter().map(|note| format!("{}: {note}", field.file)));
            let (sources, warnings) = field::test(&mut field, shard, self.top, path);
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
            let is_plain = source.scatter_ratio.is_some_and(|ratio| ratio > PLAIN_SCATTER);
            let has_scatter =
                source.scatter_ratio.is_some() || source.indices.reduced_chi_square.is_finite();
            source.verdict = Some(match source.p {
                Some((p, _)) if rejects(p) && is_firm => Verdict::Variable,
                Some((p, _)) if rejects(source.p_of_change.unwrap_or(p)) || is_plain => {
                    Verdict::PossiblyVariable
                }
                Some(_) if has_scatter && source.frames >= LEAST_FOR_SHAPE => Verdict::NotVariable,
                _ => Verdict::NotTested,
            });
        }
        sources.iter_mut().skip(self.top).for_each(|source| source.curve.clear());
        if let untested @ 1.. =
            sources.iter().filter(|source| source.verdict == Some(Verdict::NotTested)).count()
        {
            warnings.push(format!("{untested} of the sources are not tested: finding a large change takes {LEAST_FRAMES} epochs, a curve that is not flat and another star in the field, and ruling change out takes {LEAST_FOR_SHAPE} epochs, and error bars or two stars"));
        }
        Scan { sources, warnings }
    }
}
