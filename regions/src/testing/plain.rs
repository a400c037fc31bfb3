//! Values as plain data, which Python and JSON write almost alike.

use crate::data::Datum;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plain {
    Python,
    Json,
}

impl Plain {
    /// A literal in ASCII.
    pub fn string(self, text: &str) -> String {
        let mut out = String::from('"');
        for character in text.chars() {
            match character {
                '"' | '\\' => out.extend(['\\', character]),
                ' '..='~' => out.push(character),
                _ if self == Self::Python && character.len_utf16() > 1 => {
                    out += &format!("\\U{:08x}", u32::from(character))
                }
                _ => out.extend(
                    character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")),
                ),
            }
        }
        out + "\""
    }

    pub fn list<'a>(self, items: impl IntoIterator<Item = &'a Datum>) -> String {
        format!(
            "[{}]",
            items.into_iter().map(|item| self.value(item)).collect::<Vec<_>>().join(", ")
        )
    }

    fn tuple(self, items: &[&Datum]) -> String {
        let list = self.list(items.iter().copied());
        if self == Self::Python { format!("({})", &list[1..list.len() - 1]) } else { list }
    }

    fn object<'a>(self, fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
        let fields =
            fields.into_iter().map(|(name, value)| format!("{}: {value}", self.string(name)));
        format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
    }

    fn map(self, default: Option<&Datum>, entries: &[[Datum; 2]]) -> String {
        let entries: Vec<_> = entries.iter().map(|entry| self.tuple(&entry.each_ref())).collect();
        let default = default.map(|default| ("default", self.value(default)));
        let map = self
            .object(default.into_iter().chain([("entries", format!("[{}]", entries.join(", ")))]));
        if self == Self::Python { format!("Map({map})") } else { map }
    }

    fn record(self, fields: &[(String, Datum)]) -> String {
        self.object(fields.iter().map(|(name, value)| (&**name, self.value(value))))
    }

    pub fn value(self, datum: &Datum) -> String {
        let is_python = self == Self::Python;
        match datum {
            Datum::Bool(truth) if is_python => if *truth { "True" } else { "False" }.into(),
            Datum::Bool(truth) => truth.to_string(),
            Datum::Int(number) | Datum::Word(_, number) => number.to_string(),
            Datum::Real(number) if is_python => {
                format!("Fraction({}, {})", number.numerator(), number.denominator())
            }
            Datum::Real(number) => format!("\"{number}\""),
            Datum::Character(byte) => self.string(&char::from(*byte).to_string()),
            Datum::String(bytes) => match std::str::from_utf8(bytes) {
                Ok(text) => self.string(text),
                Err(_) => {
                    self.string(&bytes.iter().map(|&byte| char::from(byte)).collect::<String>())
                }
            },
            Datum::List(elements) => self.list(elements),
            Datum::Option(None) => if is_python { "None" } else { "null" }.into(),
            Datum::Option(Some(inner)) if matches!(**inner, Datum::Option(_)) => {
                self.object([("Some", self.value(inner))])
            }
            Datum::Option(Some(inner)) => self.value(inner),
            Datum::Tuple(components) => self.tuple(&Vec::from_iter(components)),
            Datum::Map(default, entries) => self.map(Some(default), entries),
            Datum::FiniteMap(entries) => self.map(None, entries),
            Datum::Record(fields) => self.record(fields),
            Datum::Variant(name, fields) => match &fields[..] {
                [] => self.string(name),
                [(label, _), ..] if !label.is_empty() => {
                    self.object([(&**name, self.record(fields))])
                }
                [(_, only)] => self.object([(&**name, self.value(only))]),
                _ => self.object([(
                    &**name,
                    self.tuple(&Vec::from_iter(fields.iter().map(|it| &it.1))),
                )]),
            },
        }
    }
}
