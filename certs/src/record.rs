//! The records of a certificate. The order of variants and of fields here is the file format.

use crate::Fault;
use bincode::config::{Configuration, Limit, LittleEndian, Varint};
use serde::{Deserialize, Serialize};

/// No length field can make the decoder reserve more than this for one record.
const MAX_RECORD_BYTES: usize = 1 << 28;
const ENCODING: Configuration<LittleEndian, Varint, Limit<MAX_RECORD_BYTES>> =
    bincode::config::standard().with_limit();

macro_rules! ids {
    ($($name:ident),*) => {$(
        /// Counts the things of its kind that earlier records made, from zero.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        pub struct $name(pub u32);
    )*};
}
ids!(DatatypeId, FunctionId, TypeId, TermId, StepId);

/// Twice a [`TermId`], plus one to negate the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Literal(pub u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Record {
    End,
    Type(Shape),
    Term { operator: Operator, args: Vec<TermId>, ty: TypeId },
    DeclareDatatype { name: String, arity: u32 },
    DefineDatatypes(Vec<(DatatypeId, Vec<Variant>)>),
    DeclareFunction { name: String, parameters: Vec<TermId>, result: TypeId },
    DefineFunctions(Vec<Definition>, Termination),
    Step(Step),
    Result { name: String, verdict: Verdict, claim: TermId, values: Substitution, step: StepId },
    Attachment(Attachment),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Bool,
    Int,
    Real,
    Variable(u32),
    Arrow(TypeId, TypeId),
    Data(DatatypeId, Vec<TypeId>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Operator {
    Variable(String),
    Bool(bool),
    Number(Number),
    Not,
    And,
    Or,
    Equal,
    If,
    Add,
    Multiply,
    Subtract,
    Negate,
    Divide,
    Modulo,
    LessEqual,
    Less,
    ToReal,
    Floor,
    Construct(Constructor),
    Test(Constructor),
    Select(Constructor, u32),
    Size,
    Call(FunctionId),
    Apply,
    Diff,
}

/// Magnitudes have their least significant byte first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Number {
    pub negative: bool,
    pub numerator: Vec<u8>,
    pub denominator: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constructor(pub DatatypeId, pub u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variant {
    pub name: String,
    pub fields: Vec<(String, TypeId)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub function: FunctionId,
    pub body: TermId,
    pub measure: Vec<TermId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Termination {
    NoRecursion,
    Proved(StepId),
    Assumed(String),
}

pub type Bindings = Vec<(TermId, TermId)>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Substitution {
    pub types: Vec<(u32, TypeId)>,
    pub terms: Bindings,
}

/// A [`certes_kernel::Rule`]. No step states a conclusion that the kernel does not check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    Assume(String, TermId),
    Instantiate(StepId, Substitution),
    Unfold(TermId),
    Compute(TermId, Vec<StepId>),
    Connective(TermId, u32),
    Resolve(Vec<Literal>, Vec<StepId>),
    Equality(Vec<Literal>, Vec<(TermId, TermId)>),
    Extensionality(TermId, TermId),
    Exhaustive(TermId),
    Distinct(Constructor, Constructor, TermId),
    Construction(Constructor, TermId),
    SizeNonnegative(TermId),
    Arithmetic(Vec<(Number, Vec<Factor>)>),
    Trichotomy(TermId, TermId),
    Division(TermId, u32),
    Induct { claim: TermId, measure: Vec<TermId>, instances: Vec<Bindings>, step: StepId },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Factor {
    Hypothesis(Literal),
    Square(TermId),
    Term(TermId),
}

/// What a result says of its claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Verdict {
    /// It is true at all values.
    Proved,
    /// It is false at the given values.
    Refuted,
    /// It is true at the given values.
    Found,
    /// It is false at all values.
    None,
}

/// A file that travels with a certificate, such as its source. It means nothing to the checker.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attachment {
    pub name: String,
    pub content: Vec<u8>,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Found => "found",
            Self::None => "none",
        }
    }
}

impl Record {
    /// Takes one record off the front of `bytes`.
    pub fn read(bytes: &mut &[u8]) -> Result<Self, Fault> {
        let (record, length) = bincode::serde::borrow_decode_from_slice(bytes, ENCODING)
            .map_err(|_| Fault::Malformed)?;
        *bytes = &bytes[length..];
        Ok(record)
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        bincode::serde::encode_into_std_write(self, bytes, ENCODING)
            .expect("a record has a known length, and a vector takes any write");
    }
}
