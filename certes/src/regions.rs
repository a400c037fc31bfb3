//! Region decomposition: every distinct behaviour of a function, with a proof that none is missing.

use crate::{Error, Prover, Source, on_deep_stack};
use certes_driver::regions;
use certes_driver::{Control, Session};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Regions {
    /// One for each request, and for each function that a request enumerates additively.
    pub decompositions: Vec<Decomposition>,
    /// It holds each region's result and sample, and that the regions cover the inputs and are
    /// disjoint.
    pub certificate: Vec<u8>,
    /// What `certes-check` must be given to accept the certificate. It is seldom anything.
    pub checker_flags: Vec<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    /// The names of its results in the certificate begin with this.
    pub name: String,
    pub function: String,
    pub regions: Vec<Region>,
    /// The names of what its proofs rest on.
    pub assumes: Vec<String>,
}

/// Each text is IML over the function's parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    pub constraints: Vec<String>,
    pub result: String,
    /// In a comparison, the result of the old version.
    pub old_result: Option<String>,
    /// Each parameter with its value, if an input was found.
    pub sample: Option<Vec<(String, String)>>,
    /// The function's value at the sample, unless the logic leaves that open.
    pub value: Option<String>,
    /// Whether it is proved to have no input. Only `~prune:false` keeps such a region.
    pub is_empty: bool,
}

impl Region {
    fn of(region: regions::Region) -> Self {
        let (sample, value) = region.sample.map(|sample| (sample.values, sample.value)).unzip();
        Self {
            constraints: region.closed.constraints,
            result: region.closed.result,
            old_result: region.closed.old_result,
            sample,
            value: value.flatten(),
            is_empty: region.status == regions::Status::Empty,
        }
    }
}

impl Prover {
    /// Decomposes the function of that name, or with no name runs the text's `[@@decomp]` requests.
    ///
    /// ```
    /// use certes::{Prover, Source};
    ///
    /// let model = Source::iml("let fee amount = if amount > 100 then amount / 10 else 5");
    /// let found = Prover::default().decompose(&model, Some("fee"))?;
    /// let large = &found.decompositions[0].regions[0];
    /// assert_eq!((&*large.constraints[0], &*large.result), ("amount > 100", "amount / 10"));
    /// # Ok::<(), certes::Error>(())
    /// ```
    pub fn decompose(&self, source: &Source, function: Option<&str>) -> Result<Regions, Error> {
        on_deep_stack(|| self.regions(source, function, None))
    }

    /// The regions in which a function differs from that of an older text. With none, they agree.
    pub fn compare(&self, source: &Source, old: &Source, function: &str) -> Result<Regions, Error> {
        on_deep_stack(|| self.regions(source, Some(function), Some(&mut self.session(old)?)))
    }

    fn session(&self, source: &Source) -> Result<Session, Error> {
        let mut session = Session::new(&self.engine);
        match session.read_for_regions(&source.0, &Control::default()).first() {
            Some(error) => Err(Error::Unsuitable(error.to_string())),
            None => Ok(session),
        }
    }

    fn regions(
        &self,
        source: &Source,
        function: Option<&str>,
        mut old: Option<&mut Session>,
    ) -> Result<Regions, Error> {
        let mut session = self.session(source)?;
        let requests = match function {
            Some(name) => session.requests_named(name),
            None => session
                .region_requests()
                .into_iter()
                .map(|it| it.map_err(|error| error.to_string()))
                .collect(),
        };
        let requests = requests.map_err(Error::Unsuitable)?;
        let (mut runner, mut decompositions) = (session.regions(), Vec::new());
        for request in requests {
            let found = runner.run(&request, old.as_deref_mut(), &Control::default(), &mut drop);
            for it in found
                .map_err(|failure| Error::Unsuitable(regions::in_a_line(failure.diagnostic)))?
            {
                let regions = it.regions.into_iter().map(Region::of).collect();
                decompositions.push(Decomposition {
                    name: it.name,
                    function: it.function,
                    regions,
                    assumes: it.assumes,
                });
            }
        }
        let written = runner.written();
        Ok(Regions { decompositions, certificate: written.bytes, checker_flags: written.flags })
    }
}
