//! The rules, a file to a family. Each checks its input and returns the clause it concludes.

mod arithmetic;
mod compute;
mod datatype;
mod equality;
mod instance;
mod primitive;
mod propositional;
mod unfold;

type Conclusion = crate::Result<Vec<crate::Literal>>;
