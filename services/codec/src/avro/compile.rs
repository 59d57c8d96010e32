//! From the JSON of a schema to its shape, with named types found by their full names.

use super::Shape;
use meterflow_model::invalid::quoted;
use meterflow_model::limits::NESTING;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(crate) struct Type {
    pub shape: Shape,
    /// Of a record, an enum or a fixed. Others have an empty one.
    pub full_name: String,
    /// Names let a flat schema describe a type of any depth, which would overflow the stack when it is dropped.
    levels: usize,
}

impl Type {
    fn plain(shape: Shape) -> Self {
        Self { shape, full_name: String::new(), levels: 0 }
    }

    fn around(shape: Shape, inner_levels: usize) -> Result<Self, String> {
        if inner_levels > NESTING {
            return Err(crate::json::too_deep().cause);
        }
        Ok(Self { levels: inner_levels + 1, ..Self::plain(shape) })
    }
}

/// What a datum is at its top.
#[derive(Debug)]
pub(crate) enum Root {
    One(Type),
    Union(Vec<Type>),
}

/// Takes schemas one by one, each after those that it refers to.
#[derive(Default)]
pub(crate) struct Compiler {
    named: BTreeMap<String, Type>,
    /// The names that the schema in hand has defined itself.
    own: BTreeSet<String>,
    /// The names that were defined in two ways. Only the writer knows which one a mere mention means.
    contested: BTreeSet<String>,
}

impl Compiler {
    pub fn root(&mut self, json: &Value) -> Result<Root, String> {
        self.own.clear();
        match json {
            Value::Array(branches) => self.branches(branches, "", None).map(Root::Union),
            _ if json["type"].is_array() => self.root(&json["type"]),
            _ => self.compile(json, "", None).map(Root::One),
        }
    }

    fn branches(&mut self, branches: &[Value], namespace: &str, hint: Option<&str>) -> Result<Vec<Type>, String> {
        branches.iter().map(|branch| self.compile(branch, namespace, hint)).collect()
    }

    /// `hint` is a logical type that was written beside the type and not in it.
    fn compile(&mut self, json: &Value, namespace: &str, hint: Option<&str>) -> Result<Type, String> {
        if let Value::Array(branches) = json {
            let branches = self.branches(branches, namespace, hint)?;
            let levels = branches.iter().map(|branch| branch.levels).max().unwrap_or(0);
            let shape = Shape::Union(branches.into_iter().map(|branch| branch.shape).collect());
            return Ok(Type { levels, ..Type::plain(shape) });
        }
        let logical = json["logicalType"].as_str().or(hint);
        let Some(name) = json.as_str().or(json["type"].as_str()) else {
            return self.compile(part(json, "type")?, namespace, misplaced(logical));
        };
        let shape = match name {
            "null" => Shape::Null,
            "boolean" => Shape::Boolean,
            "int" | "long" => integer(name, logical.unwrap_or_default()),
            "float" => Shape::Float,
            "double" => Shape::Double,
            "string" => Shape::Text,
            "bytes" => bytes(json, None)?,
            "array" => {
                let item = self.compile(part(json, "items")?, namespace, None)?;
                return Type::around(Shape::Array(item.shape.into()), item.levels);
            }
            "map" => {
                let item = self.compile(part(json, "values")?, namespace, None)?;
                return Type::around(Shape::Map(item.shape.into()), item.levels);
            }
            "record" | "enum" | "fixed" => return self.define(name, json, namespace),
            _ => return self.find(name, namespace),
        };
        Ok(Type::plain(shape))
    }

    fn define(&mut self, sort: &str, json: &Value, enclosing: &str) -> Result<Type, String> {
        let namespace = json["namespace"].as_str().unwrap_or(enclosing);
        let full_name = qualified(text(part(json, "name")?)?, namespace);
        let mut defined = match sort {
            "record" => self.record(json, full_name.rsplit_once('.').map_or("", |(namespace, _)| namespace))?,
            "enum" => {
                let symbols = list(json, "symbols")?.iter().map(|symbol| text(symbol).map(str::to_owned));
                Type::plain(Shape::Enum(symbols.collect::<Result<_, _>>()?))
            }
            _ => {
                let size = json["size"].as_u64().ok_or("a fixed has no `size`")?;
                Type::plain(bytes(json, Some(size as usize))?)
            }
        };
        defined.full_name = full_name.clone();
        let is_new_here = self.own.insert(full_name.clone());
        match self.named.get(&full_name) {
            Some(earlier) if is_same_definition(&earlier.shape, &defined.shape) => return Ok(earlier.clone()),
            Some(_) if !is_new_here => return Err(defined_twice(&full_name)),
            Some(_) => _ = self.contested.insert(full_name.clone()),
            None => {}
        }
        self.named.insert(full_name, defined.clone());
        Ok(defined)
    }

    fn record(&mut self, json: &Value, namespace: &str) -> Result<Type, String> {
        let mut fields = Vec::new();
        let mut levels = 0;
        for field in list(json, "fields")? {
            let inner = self.compile(part(field, "type")?, namespace, misplaced(field["logicalType"].as_str()))?;
            levels = levels.max(inner.levels);
            fields.push((text(part(field, "name")?)?.to_owned(), inner.shape));
        }
        Type::around(Shape::Record(fields.into()), levels)
    }

    fn find(&self, name: &str, namespace: &str) -> Result<Type, String> {
        let full_name = qualified(name, namespace);
        // Avro's Java library also looks among the types that have no namespace, so registries accept that.
        let Some(found) = self.named.get(&full_name).or_else(|| self.named.get(name)) else {
            return Err(format!("the type {} is not defined, or refers to itself", quoted(&full_name)));
        };
        if self.contested.contains(&found.full_name) && !self.own.contains(&found.full_name) {
            return Err(defined_twice(&found.full_name));
        }
        Ok(found.clone())
    }
}

fn defined_twice(full_name: &str) -> String {
    format!("the type {} is defined in two ways", quoted(full_name))
}

fn qualified(name: &str, namespace: &str) -> String {
    if name.contains('.') || namespace.is_empty() {
        name.trim_start_matches('.').to_owned()
    } else {
        format!("{namespace}.{name}")
    }
}

/// Avro ignores a logical type in the wrong place. One that says "this is not UTC" must be heeded all the same.
fn misplaced(logical: Option<&str>) -> Option<&str> {
    logical.filter(|logical| is_no_instant(logical))
}

fn is_no_instant(logical: &str) -> bool {
    logical.starts_with("local-") || logical.starts_with("time-")
}

fn integer(name: &str, logical: &str) -> Shape {
    match (name, logical) {
        ("int", "date") => Shape::Date,
        ("long", "timestamp-millis") => Shape::Timestamp(1),
        ("long", "timestamp-micros") => Shape::Timestamp(1000),
        ("long", "timestamp-nanos") => Shape::Timestamp(1_000_000),
        ("long", "local-timestamp-millis") => Shape::LocalTimestamp(1),
        ("long", "local-timestamp-micros") => Shape::LocalTimestamp(1000),
        ("long", "local-timestamp-nanos") => Shape::LocalTimestamp(1_000_000),
        _ if is_no_instant(logical) => Shape::ClockCount,
        _ => Shape::Integer,
    }
}

fn bytes(json: &Value, size: Option<usize>) -> Result<Shape, String> {
    if json["logicalType"] != "decimal" {
        return Ok(Shape::Bytes(size));
    }
    let scale = match json.get("scale") {
        Some(scale) => scale.as_u64().and_then(|scale| scale.try_into().ok()),
        None => Some(0),
    };
    Ok(Shape::Decimal { scale: scale.ok_or("a decimal's `scale` is no count of digits")?, size })
}

fn part<'a>(json: &'a Value, name: &str) -> Result<&'a Value, String> {
    json.get(name).ok_or_else(|| format!("`{name}` is missing in {}", quoted(&json.to_string())))
}

fn list<'a>(json: &'a Value, name: &str) -> Result<&'a Vec<Value>, String> {
    part(json, name)?.as_array().ok_or_else(|| format!("`{name}` is not a list"))
}

fn text(json: &Value) -> Result<&str, String> {
    json.as_str().ok_or_else(|| format!("{} is not a name", quoted(&json.to_string())))
}

fn is_same_definition(one: &Shape, other: &Shape) -> bool {
    let (Shape::Record(ones), Shape::Record(others)) = (one, other) else { return is_same(one, other) };
    let mut pairs = ones.iter().zip(others.iter());
    ones.len() == others.len() && pairs.all(|(one, other)| one.0 == other.0 && is_same(&one.1, &other.1))
}

/// Equal definitions share one record, so there is no need to descend, which could take exponential time.
fn is_same(one: &Shape, other: &Shape) -> bool {
    match (one, other) {
        (Shape::Record(one), Shape::Record(other)) => Arc::ptr_eq(one, other),
        (Shape::Array(one), Shape::Array(other)) | (Shape::Map(one), Shape::Map(other)) => is_same(one, other),
        (Shape::Union(ones), Shape::Union(others)) => {
            ones.len() == others.len() && ones.iter().zip(others.iter()).all(|(one, other)| is_same(one, other))
        }
        _ => one == other,
    }
}
