//! What holds for every route and every answer, and so is said here once and not on each.

use super::json::{Object, operations, reference, visit_objects};
use serde_json::{Value, json};

pub fn add(description: &mut Value) {
    for operation in operations(description) {
        describe_responses(operation);
    }
    for refusal in REFUSALS {
        let content = json!({"application/json": {"schema": reference("schemas", "Error")}});
        description["components"]["responses"][refusal.name] = json!({"description": refusal.when, "content": content});
    }
    visit_objects(&mut description["components"]["schemas"], &mut |schema| {
        require_every_property(schema);
        state_a_tuples_length(schema);
    });
    visit_objects(description, &mut join_wrapped_lines);
}

struct RefusalResponse {
    status: &'static str,
    name: &'static str,
    when: &'static str,
    applies_to: fn(operation: &Value) -> bool,
}

const REFUSALS: &[RefusalResponse] = &[
    RefusalResponse {
        status: "400",
        name: "BadRequest",
        when: "A parameter is missing or invalid.",
        applies_to: has_parameters,
    },
    RefusalResponse {
        status: "401",
        name: "Unauthorized",
        when: "The token is missing or wrong.",
        applies_to: is_guarded,
    },
    RefusalResponse {
        status: "403",
        name: "Forbidden",
        when: "There is no token, and Host is neither localhost nor an IP address.",
        applies_to: is_guarded,
    },
    RefusalResponse {
        status: "404",
        name: "NotFound",
        when: "The point is unknown, or nothing is billed to the customer for the period.",
        applies_to: has_a_name_in_its_path,
    },
    RefusalResponse {
        status: "503",
        name: "Unavailable",
        when: "A partition has no running worker. Try again after Retry-After seconds.",
        // A route with no parameters has a fixed answer, and asks no partition.
        applies_to: has_parameters,
    },
];

fn describe_responses(operation: &mut Value) {
    operation["responses"]["200"]["description"] = json!("The answer.");
    for refusal in REFUSALS {
        if (refusal.applies_to)(operation) {
            operation["responses"][refusal.status] = reference("responses", refusal.name);
        }
    }
}

fn is_guarded(operation: &Value) -> bool {
    operation["security"] != json!([])
}

fn has_parameters(operation: &Value) -> bool {
    operation["parameters"].is_array()
}

fn has_a_name_in_its_path(operation: &Value) -> bool {
    let Value::Array(parameters) = &operation["parameters"] else { return false };
    parameters.iter().any(|parameter| parameter["in"] == "path")
}

/// An answer leaves out no field: one with no value is null.
fn require_every_property(schema: &mut Object) {
    if let Some(Value::Object(properties)) = schema.get("properties") {
        let names = properties.keys().cloned().collect();
        schema.insert("required".into(), names);
    }
}

fn state_a_tuples_length(schema: &mut Object) {
    if let Some(Value::Array(parts)) = schema.get("prefixItems") {
        let length = parts.len();
        schema.insert("minItems".into(), length.into());
        schema.insert("maxItems".into(), length.into());
    }
}

/// A doc comment's lines end where the source is wrapped, which means nothing to a reader of the description.
fn join_wrapped_lines(object: &mut Object) {
    if let Some(Value::String(text)) = object.get_mut("description") {
        *text = text.replace('\n', " ");
    }
}
