//! How fast certificates are checked and written, in steps a second. The input is every
//! certificate in the folder `CERTIFICATES`, joined into one, and then ten copies of that.
//! Both are left in the folder, as `1.joined` and `10.joined`, for measuring the checker's memory.

use certes_certs::record::Record;
use certes_certs::{Finding, Limits, MEMORY, Replay, check, check_within, open};
use certes_kernel::Theory;
use certes_library::certificate;
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

fn folder() -> PathBuf {
    std::env::var_os("CERTIFICATES").expect("CERTIFICATES names a folder").into()
}

fn files() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = fs::read_dir(folder()).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "cert"));
    paths.sort();
    paths.into_iter().map(|path| fs::read(path).unwrap()).collect()
}

/// Each copy declares symbols of its own, and takes all of its steps again.
fn joined(files: &[Vec<u8>], copies: usize) -> (Theory, Vec<Finding>) {
    let (mut theory, mut findings, limits) = (Theory::new(), Vec::new(), Limits::default());
    for file in files.iter().cycle().take(copies * files.len()) {
        let (mut records, mut replay) =
            (open(file, &limits).unwrap(), Replay::new(&mut theory, limits));
        while let Some(record) = Record::read(&mut records).ok().filter(|it| *it != Record::End) {
            if !matches!(record, Record::Attachment(_)) {
                findings.extend(replay.record(&record).unwrap());
            }
        }
    }
    (theory, findings)
}

fn main() {
    let (mut criterion, files) = (Criterion::default().configure_from_args(), files());
    let mut group = criterion.benchmark_group("certificates");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for copies in [1, 10] {
        let (theory, findings) = joined(&files, copies);
        let file = certificate(&theory, &findings);
        fs::write(folder().join(format!("{copies}.joined")), &file).unwrap();
        let steps = check(&file, &Limits::default()).unwrap().steps;
        println!(
            "{copies} copies: {} results, {steps} steps, {} bytes",
            findings.len(),
            file.len()
        );
        group.throughput(Throughput::Elements(steps as u64));
        group.bench_function(BenchmarkId::new("check", copies), |bencher| {
            bencher.iter(|| check_within(&file, &Limits::default(), MEMORY, false).unwrap().steps);
        });
        group.bench_function(BenchmarkId::new("write", copies), |bencher| {
            bencher.iter(|| certificate(&theory, &findings));
        });
    }
    group.finish();
    criterion.final_summary();
}
