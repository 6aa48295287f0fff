//! Prints the library's interface as JSON, for `tools/generate`: the C header, what cbindgen
//! understood of it, and the core's tables. A construct that no binding can declare is fatal.

use std::path::Path;

use cbindgen::ir::{Constant, Documentation, ItemContainer, Literal, Type};
use cbindgen::{Bindings, Builder, Config};
use lpms_core::fusion::{Compensation, MagCorrection, Mode};
use lpms_core::settings::{self, Setting};
use serde_json::{Value, json};

/// The constants `LPMS_WORD_...` that form an enum, by that word.
const ENUMS: &[(&str, &str)] = &[
    ("error", "Why a call failed. Later releases may add codes."),
    ("field", "The outputs that a sample may carry."),
    ("flag", "Why a sample may be wrong."),
    ("status", "The flags that a sensor itself reports."),
    ("state", "What a sensor is doing."),
    ("basis", "What settled a correction of signs or frames."),
    ("likelihood", "Whether a port's identity suggests an LPMS."),
    ("scalar", "The type of a column's numbers."),
    ("log", "How much a log message matters."),
    ("kind", "The shape of a setting's value."),
    ("role", "Where a setting's value comes from."),
    ("effect", "When a change takes effect."),
    ("offset", "Which angles an orientation offset zeroes."),
    ("target", "What an upload replaces."),
    ("restore", "What a restore leaves out or allows."),
    ("procedure", "What a calibration measures, and how."),
    ("event", "What happened. Later releases may add kinds."),
];

fn main() {
    let capi = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../lpms-capi");
    let c = Builder::new()
        .with_config(Config::from_file(capi.join("cbindgen.toml")).unwrap())
        .with_src(capi.join("src/lib.rs"))
        .generate()
        .unwrap();
    let mut header = Vec::new();
    c.write(&mut header);

    let (mut structs, mut handles, mut callbacks) = (Vec::new(), Vec::new(), Vec::new());
    for item in &c.items {
        match item {
            ItemContainer::OpaqueItem(handle) => handles.push(json!(handle.export_name)),
            ItemContainer::Struct(record) => {
                let members = record.fields.iter().map(|member| {
                    let (doc, kind) = (text(&member.documentation), kind(&c, &member.ty));
                    json!({"name": member.name, "doc": doc, "type": kind})
                });
                let (doc, members) = (text(&record.documentation), Value::from_iter(members));
                structs.push(json!({"name": record.export_name, "doc": doc, "members": members}));
            }
            ItemContainer::Typedef(alias) => {
                let Type::FuncPtr { ret, args, .. } = &alias.aliased else {
                    panic!("{} is not a callback", alias.export_name)
                };
                let parameters = args.iter().map(|(name, kind)| (name, kind));
                callbacks.push(signature(&c, &alias.export_name, ret, parameters));
            }
            other => panic!("no binding can declare {other:?}"),
        }
    }
    let functions = c.functions.iter().map(|function| {
        let parameters = function.args.iter().map(|each| (&each.name, &each.ty));
        signature(&c, function.path.name(), &function.ret, parameters)
    });

    let mut loose: Vec<_> = c.constants.iter().collect();
    let enums = Value::from_iter(ENUMS.iter().map(|(word, doc)| {
        let prefix = format!("LPMS_{}_", word.to_uppercase());
        let family = loose.extract_if(.., |each| each.export_name.starts_with(&prefix));
        let members = Value::from_iter(family.map(|each| constant(each, &prefix)));
        json!({"name": word, "doc": doc, "members": members})
    }));

    let description = json!({
        "header": String::from_utf8(header).unwrap(),
        "constants": Value::from_iter(loose.iter().map(|each| constant(each, "LPMS_"))),
        "enums": enums,
        "structs": structs,
        "handles": handles,
        "callbacks": callbacks,
        "functions": Value::from_iter(functions),
        "choices": [
            choice("mode", Mode::DOCUMENTATION),
            choice("mag_correction", MagCorrection::DOCUMENTATION),
            choice("compensation", Compensation::DOCUMENTATION),
        ],
        "settings": Value::from_iter(settings::all().iter().map(setting)),
        "settings_reference": settings::reference(),
    });
    println!("{description}");
}

fn text(documentation: &Documentation) -> String {
    let lines = documentation.doc_comment.iter();
    Vec::from_iter(lines.flat_map(|line| line.split_whitespace())).join(" ")
}

fn constant(constant: &Constant, prefix: &str) -> Value {
    fn expression(literal: &Literal) -> String {
        match literal {
            Literal::Expr(number) => number.clone(),
            Literal::PostfixUnaryOp { op, value } => format!("{op}{}", expression(value)),
            Literal::BinOp { left, op, right } => {
                format!("{} {op} {}", expression(left), expression(right))
            }
            other => panic!("no binding can declare {other:?}"),
        }
    }
    let name = constant.export_name[prefix.len()..].to_lowercase();
    let (doc, value) = (text(&constant.documentation), expression(&constant.value));
    json!({"name": name, "doc": doc, "value": value})
}

/// A C type. `const` is true if any level is, and `length` is 0 unless it is an array.
fn kind(c: &Bindings, of: &Type) -> Value {
    let (mut inner, mut pointers, mut constant, mut length) = (of, 0, false, 0);
    let name = loop {
        match inner {
            Type::Primitive(primitive) => break primitive.to_repr_c(&c.config),
            Type::Path(path) => break path.export_name(),
            Type::Ptr { ty, is_const, .. } => {
                (inner, pointers, constant) = (ty, pointers + 1, constant || *is_const);
            }
            Type::Array(element, count) => {
                (inner, length) = (element, count.as_str().parse().unwrap());
            }
            Type::FuncPtr { .. } => panic!("a callback's type needs a name"),
        }
    };
    json!({"name": name, "pointers": pointers, "const": constant, "length": length})
}

fn signature<'a>(
    c: &Bindings,
    name: &str,
    result: &Type,
    parameters: impl Iterator<Item = (&'a Option<String>, &'a Type)>,
) -> Value {
    let parameters = parameters.map(|(name, of)| json!({"name": name, "type": kind(c, of)}));
    json!({"name": name, "result": kind(c, result), "parameters": Value::from_iter(parameters)})
}

/// An option of the host's filter, which crosses to C as a word.
fn choice(name: &str, (doc, words): (&str, &[(&str, &str)])) -> Value {
    let members = words.iter().enumerate().map(
        |(place, (word, doc))| json!({"name": word, "doc": doc.trim(), "value": place.to_string()}),
    );
    json!({"name": name, "doc": doc.trim(), "members": Value::from_iter(members)})
}

fn setting(setting: &Setting) -> Value {
    let allowed = setting.allowed.iter().map(|value| match *value {
        settings::Value::Switch(on) => json!(on),
        settings::Value::Number(number) if number.fract() == 0.0 => json!(number as i64),
        settings::Value::Number(number) => json!(number),
        ref word => json!(word.to_string()),
    });
    json!({
        "name": setting.name,
        "doc": setting.description,
        "unit": setting.unit,
        "kind": setting.kind.name(),
        "role": setting.role.name(),
        "effect": setting.effect.name(),
        "allowed": Value::from_iter(allowed),
    })
}
