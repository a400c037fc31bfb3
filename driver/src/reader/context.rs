//! What a search is told of the phrases before it.

use crate::cache::Keys;
use crate::{Background, keys};
use certes_base::{Directive, Goal, Hints};
use certes_certs::Hash;
use certes_frontend::iml::Place;
use certes_kernel::{Theorem, Theory};

#[derive(Clone)]
pub(crate) struct Context {
    pub background: Background,
    /// Changes with the background, and is the same when the same text is read again.
    digest: Hash,
}

impl Default for Context {
    fn default() -> Self {
        Self { background: Background::default(), digest: Hash::from_bytes([0; 32]) }
    }
}

impl Context {
    /// Gives warnings about the goal's rules. Its text stands for its attributes.
    pub fn install(
        &mut self,
        theory: &mut Theory,
        goal: &Goal,
        theorem: Theorem,
        key: Hash,
        text: &str,
    ) -> Vec<String> {
        self.digest = keys::extend(keys::extend(self.digest, key.as_bytes()), text);
        self.background.install(theory, goal, theorem)
    }

    pub fn direct(&mut self, theory: &Theory, directive: Directive) {
        let (switch, function) = match directive {
            Directive::Disable(function) => ("disable", function),
            Directive::Enable(function) => ("enable", function),
        };
        self.digest = keys::extend(self.digest, [switch, &theory.function(function).name].concat());
        self.background.direct(directive);
    }

    /// For a search here. Hints come from the phrase's text, and from directives before it.
    pub fn keys(&self, proof: Hash, place: &Place, hints: &Hints) -> Keys {
        let directed = format!("{:?}", (hints.upto, hints.max_induct, hints.timeout));
        let parts = [&proof.as_bytes()[..], place.text().as_bytes(), directed.as_bytes()];
        let position = (place.source.path().file_name(), place.source.text().len(), place.span);
        let position = keys::extend(proof, format!("{position:?}"));
        let [failure, in_place] =
            [self.digest, position].map(|start| parts.into_iter().fold(start, keys::extend));
        Keys { proof, failure, in_place }
    }
}
