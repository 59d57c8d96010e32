//! Finding the way in an OpenAPI description that is held as JSON.

use serde_json::{Map, Value, json};

pub type Object = Map<String, Value>;

/// Calls `visit` on every object, the inner ones first.
pub fn visit_objects(value: &mut Value, visit: &mut impl FnMut(&mut Object)) {
    match value {
        Value::Array(items) => {
            for item in items {
                visit_objects(item, visit);
            }
        }
        Value::Object(object) => {
            for inner in object.values_mut() {
                visit_objects(inner, visit);
            }
            visit(object);
        }
        _ => {}
    }
}

/// Every method of every path.
pub fn operations(description: &mut Value) -> impl Iterator<Item = &mut Value> {
    let paths = description["paths"].as_object_mut().unwrap();
    paths.values_mut().flat_map(|methods| methods.as_object_mut().unwrap().values_mut())
}

/// A reference to a component, such as the `schemas` one called `Money`.
pub fn reference(section: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{section}/{name}")})
}
