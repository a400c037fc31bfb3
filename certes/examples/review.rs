//! Proves a model, reads a counterexample as data, and audits the certificate as a reviewer would.

use certes::{Allowed, Certificate, Limits, Prover, Source, Value};

const MODEL: &str = "
type order = { price : int; quantity : int }
let cost order = order.price * order.quantity

theorem cost_natural o = o.price >= 0 && o.quantity >= 0 ==> cost o >= 0
theorem cost_covers_price o = o.price >= 0 && o.quantity >= 0 ==> cost o >= o.price
";

fn main() -> Result<(), certes::Error> {
    let (prover, model) = (Prover::default(), Source::iml(MODEL));
    let report = prover.prove(&model)?;
    for answer in &report.answers {
        println!("{}: {}", answer.name, answer.verdict);
        let quantity = answer.value("o").and_then(|order| order.field("quantity"));
        if let Some(quantity) = quantity.and_then(Value::as_i64) {
            println!("  it fails for an order of quantity {quantity}");
        }
    }

    // The reviewer has only the bytes and the text.
    let certificate = Certificate::from_bytes(&report.certificate, Limits::default())?;
    let check = prover.check(&certificate, &model, &Allowed::None)?;
    println!("the certificate is about this model: {}\n", check.is_accepted());
    print!("{}", certes::lock(vec![certificate])?);
    Ok(())
}
