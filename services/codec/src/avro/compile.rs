//! From the JSON of a schema to its shape, with named types found by their full names.

use super::shape::Shape;
use meterflow_model::invalid::quoted;
use meterflow_model::limits::NESTING;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Type {
    pub shape: Shape,
    /// Of a record, an enum or a fixed. Others have an empty one.
    pub full_name: String,
    /// How deep it is nested. Names let a flat schema describe a type of any depth, which would
    /// overflow the stack when it is dropped.
    levels: usize,
}

impl Type {
    fn plain(shape: Shape) -> Self {
        Self { shape, full_name: String::new(), levels: 0 }
    }

    fn union(branches: Vec<Self>) -> Self {
        let levels = branches.iter().map(|branch| branch.levels).max().unwrap_or(0);
        let shape = Shape::Union(branches.into_iter().map(|branch| branch.shape).collect());
        Self { levels, ..Self::plain(shape) }
    }

    /// An array, a map or a record.
    fn container(shape: Shape, inner_levels: usize) -> Result<Self, String> {
        if inner_levels > NESTING {
            return Err(crate::json::too_deep().cause);
        }
        Ok(Self { levels: inner_levels + 1, ..Self::plain(shape) })
    }
}

/// What a datum is at its top.
#[derive(Debug)]
pub enum Root {
    One(Type),
    Union(Vec<Type>),
}

/// Takes schemas one by one, each after those that it refers to.
#[derive(Default)]
pub struct Compiler {
    named: BTreeMap<String, Type>,
    /// The names that the schema in hand has defined itself.
    defined_here: BTreeSet<String>,
    /// The names that were defined in two ways. Only the writer knows which one a mere mention means.
    ambiguous: BTreeSet<String>,
}

impl Compiler {
    pub fn root(&mut self, json: &Value) -> Result<Root, String> {
        self.defined_here.clear();
        match json {
            Value::Array(branches) => self.branches(branches, "", None).map(Root::Union),
            _ if json["type"].is_array() => self.root(&json["type"]),
            _ => self.compile(json, "", None).map(Root::One),
        }
    }

    fn branches(
        &mut self,
        branches: &[Value],
        namespace: &str,
        outer_logical: Option<&str>,
    ) -> Result<Vec<Type>, String> {
        branches.iter().map(|branch| self.compile(branch, namespace, outer_logical)).collect()
    }

    /// `outer_logical` is a logical type that was written beside the type and not in it.
    fn compile(&mut self, json: &Value, namespace: &str, outer_logical: Option<&str>) -> Result<Type, String> {
        if let Value::Array(branches) = json {
            return self.branches(branches, namespace, outer_logical).map(Type::union);
        }
        let logical = json["logicalType"].as_str().or(outer_logical);
        let Some(name) = json.as_str().or(json["type"].as_str()) else {
            return self.compile(attribute(json, "type")?, namespace, heeded_if_misplaced(logical));
        };
        match name {
            "null" => Ok(Type::plain(Shape::Null)),
            "boolean" => Ok(Type::plain(Shape::Boolean)),
            "int" | "long" => Ok(Type::plain(integer_shape(name, logical))),
            "float" => Ok(Type::plain(Shape::Float)),
            "double" => Ok(Type::plain(Shape::Double)),
            "string" => Ok(Type::plain(Shape::Text)),
            "bytes" => bytes_shape(json, None).map(Type::plain),
            "array" => {
                let item = self.compile(attribute(json, "items")?, namespace, None)?;
                Type::container(Shape::Array(item.shape.into()), item.levels)
            }
            "map" => {
                let item = self.compile(attribute(json, "values")?, namespace, None)?;
                Type::container(Shape::Map(item.shape.into()), item.levels)
            }
            "record" => {
                let full_name = full_name_of(json, namespace)?;
                let record = self.record(json, namespace_of(&full_name))?;
                self.define(full_name, record)
            }
            "enum" => self.define(full_name_of(json, namespace)?, Type::plain(enum_shape(json)?)),
            "fixed" => self.define(full_name_of(json, namespace)?, Type::plain(fixed_shape(json)?)),
            _ => self.find(name, namespace),
        }
    }

    fn record(&mut self, json: &Value, namespace: &str) -> Result<Type, String> {
        let mut fields = Vec::new();
        let mut levels = 0;
        for field in list_attribute(json, "fields")? {
            let outer_logical = heeded_if_misplaced(field["logicalType"].as_str());
            let inner = self.compile(attribute(field, "type")?, namespace, outer_logical)?;
            levels = levels.max(inner.levels);
            fields.push((as_name(attribute(field, "name")?)?.to_owned(), inner.shape));
        }
        Type::container(Shape::Record(fields.into()), levels)
    }

    /// A name may be defined again in the same way. In another way, only another schema may define it.
    fn define(&mut self, full_name: String, unnamed: Type) -> Result<Type, String> {
        let defined = Type { full_name: full_name.clone(), ..unnamed };
        let is_new_here = self.defined_here.insert(full_name.clone());
        if let Some(earlier) = self.named.get(&full_name) {
            if is_same_definition(&earlier.shape, &defined.shape) {
                return Ok(earlier.clone());
            }
            if !is_new_here {
                return Err(defined_twice(&full_name));
            }
            self.ambiguous.insert(full_name.clone());
        }
        self.named.insert(full_name, defined.clone());
        Ok(defined)
    }

    fn find(&self, name: &str, namespace: &str) -> Result<Type, String> {
        let full_name = qualified(name, namespace);
        // Avro's Java library also looks among the types that have no namespace, so registries accept that.
        let Some(found) = self.named.get(&full_name).or_else(|| self.named.get(name)) else {
            return Err(format!("the type {} is not defined, or refers to itself", quoted(&full_name)));
        };
        if self.ambiguous.contains(&found.full_name) && !self.defined_here.contains(&found.full_name) {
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

fn full_name_of(json: &Value, enclosing_namespace: &str) -> Result<String, String> {
    let namespace = json["namespace"].as_str().unwrap_or(enclosing_namespace);
    Ok(qualified(as_name(attribute(json, "name")?)?, namespace))
}

fn namespace_of(full_name: &str) -> &str {
    full_name.rsplit_once('.').map_or("", |(namespace, _)| namespace)
}

/// Avro ignores a logical type in the wrong place. One that says "this is not UTC" must be heeded all the same.
fn heeded_if_misplaced(logical: Option<&str>) -> Option<&str> {
    logical.filter(|logical| is_no_instant(logical))
}

fn is_no_instant(logical: &str) -> bool {
    logical.starts_with("local-") || logical.starts_with("time-")
}

fn integer_shape(name: &str, logical: Option<&str>) -> Shape {
    let Some(logical) = logical else { return Shape::Integer };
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

fn bytes_shape(json: &Value, size: Option<usize>) -> Result<Shape, String> {
    if json["logicalType"] != "decimal" {
        return Ok(Shape::Bytes(size));
    }
    let Some(scale) = json.get("scale") else { return Ok(Shape::Decimal { scale: 0, size }) };
    match scale.as_u64().map(i32::try_from) {
        Some(Ok(scale)) => Ok(Shape::Decimal { scale, size }),
        _ => Err("a decimal's `scale` is no count of digits".into()),
    }
}

fn fixed_shape(json: &Value) -> Result<Shape, String> {
    let size = json["size"].as_u64().ok_or("a fixed has no `size`")?;
    bytes_shape(json, Some(size as usize))
}

fn enum_shape(json: &Value) -> Result<Shape, String> {
    let mut symbols = Vec::new();
    for symbol in list_attribute(json, "symbols")? {
        symbols.push(as_name(symbol)?.to_owned());
    }
    Ok(Shape::Enum(symbols.into()))
}

fn attribute<'a>(json: &'a Value, name: &str) -> Result<&'a Value, String> {
    json.get(name).ok_or_else(|| format!("`{name}` is missing in {}", quoted(&json.to_string())))
}

fn list_attribute<'a>(json: &'a Value, name: &str) -> Result<&'a Vec<Value>, String> {
    attribute(json, name)?.as_array().ok_or_else(|| format!("`{name}` is not a list"))
}

fn as_name(json: &Value) -> Result<&str, String> {
    json.as_str().ok_or_else(|| format!("{} is not a name", quoted(&json.to_string())))
}

fn is_same_definition(one: &Shape, other: &Shape) -> bool {
    let (Shape::Record(ones), Shape::Record(others)) = (one, other) else { return is_same(one, other) };
    let mut pairs = ones.iter().zip(others.iter());
    ones.len() == others.len()
        && pairs.all(|((name, shape), (other_name, other_shape))| name == other_name && is_same(shape, other_shape))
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
