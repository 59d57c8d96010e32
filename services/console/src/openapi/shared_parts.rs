//! Gives names to the parts that the derived description repeats. Clients are generated from it, and they make a type
//! of each name, so a name that is there must stay.

use super::json::{Object, operations, reference, visit_objects};
use serde_json::{Value, json};

const SHARED_PARAMETERS: [&str; 4] = ["point", "limit", "after", "month"];

pub fn name(description: &mut Value) {
    name_parameters(description);
    let schemas = &mut description["components"]["schemas"];
    visit_objects(schemas, &mut lift_own_fields);
    name_nullable_types(schemas);
    name_what_is_billed(schemas);
}

/// The first parameter of each name becomes the component. A route whose own differs from it keeps its own.
fn name_parameters(description: &mut Value) {
    let mut components = Object::new();
    for operation in operations(description) {
        let Some(Value::Array(parameters)) = operation.get_mut("parameters") else { continue };
        for parameter in parameters {
            let Some(name) = SHARED_PARAMETERS.into_iter().find(|name| parameter["name"] == *name) else { continue };
            let component = components.entry(name).or_insert_with(|| parameter.clone());
            if component == parameter {
                *parameter = reference("parameters", name);
            }
        }
    }
    description["components"]["parameters"] = components.into();
}

/// A struct with a flattened field is derived as `allOf` that field and a nameless object of its own fields. Those
/// are moved up into the struct's schema, which then extends the other.
fn lift_own_fields(schema: &mut Object) {
    let Some(Value::Array(parts)) = schema.get_mut("allOf") else { return };
    let Some(position) = parts.iter().position(|part| part.get("properties").is_some()) else { return };
    let mut own_fields = parts.remove(position);
    schema.append(own_fields.as_object_mut().unwrap());
}

/// "`Decimal` or null" becomes `DecimalOrNull`, and so on.
fn name_nullable_types(schemas: &mut Value) {
    let null_type = json!({"type": "null"});
    let mut components = Object::new();
    visit_objects(schemas, &mut |schema| {
        let Some(Value::Array(choices)) = schema.get("oneOf") else { return };
        let others: Vec<&Value> = choices.iter().filter(|choice| **choice != null_type).collect();
        let [value] = others[..] else { return };
        let Some((_, value_name)) = value["$ref"].as_str().and_then(|target| target.rsplit_once('/')) else { return };

        let name = format!("{value_name}OrNull");
        components.insert(name.clone(), json!({"oneOf": [reference("schemas", value_name), null_type]}));
        let mut named = reference("schemas", &name);
        if let Some(about) = value.get("description").or(schema.get("description")) {
            named["description"] = about.clone();
        }
        *schema = named.as_object().unwrap().clone();
    });
    schemas.as_object_mut().unwrap().extend(components);
}

/// `BillingEvent` and `Entry` each extend `Billed`, which has the fields that they have in common.
fn name_what_is_billed(schemas: &mut Value) {
    let mut common = schemas["BillingEvent"]["properties"].as_object().unwrap().clone();
    common.retain(|name, field| schemas["Entry"]["properties"][name] == *field);

    for name in ["BillingEvent", "Entry"] {
        let schema = &mut schemas[name];
        schema["allOf"] = json!([reference("schemas", "Billed")]);
        schema["properties"].as_object_mut().unwrap().retain(|name, _| !common.contains_key(name));
        schema["required"].as_array_mut().unwrap().retain(|name| !common.contains_key(name.as_str().unwrap()));
    }
    schemas["Billed"] = json!({
        "type": "object",
        "description": "What a billing event and a statement's entry share.",
        "required": common.keys().collect::<Vec<_>>(),
        "properties": common,
    });
}
