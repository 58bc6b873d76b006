use crate::Kinds;
use crate::stdlib::Package;
use crate::stdlib::table::declared;

pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/openapi",
    doc: "OpenAPI documents from CUE definitions.",
    source: include_str!("../cue/openapi.cue"),
    members: &[
        declared("#Config", Kinds::STRUCT, "The options of MarshalSchema."),
        declared("#Contact", Kinds::STRUCT, "Whom to ask about the API."),
        declared("#Info", Kinds::STRUCT, "The title, version and other facts about the API."),
        declared("#License", Kinds::STRUCT, "The licence of the API."),
        evaluated!(MarshalSchema(config: ANY, schema: ANY) -> STRING as Unsupported,
            "The definitions in schema as an OpenAPI document, in JSON."),
    ],
};
