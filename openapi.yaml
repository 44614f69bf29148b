# Generated from the routes by `npm run generate`.
openapi: 3.1.0
info:
  title: protoshift
  version: 0.1.0
  description: Converts between Protobuf and JSON with schemas supplied at run time. Option keys ignore case and
    the characters `.`, `-` and `_`. Bodies may be compressed (Content-Encoding).
components:
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: Needed once the operator has set keys.
  schemas:
    SchemaSummary:
      type: object
      properties:
        id:
          type: string
          pattern: ^[0-9a-f]{64}$
        files:
          type: array
          items:
            type: string
        messages:
          type: array
          items:
            type: string
        ignoredImports:
          type: array
          items:
            type: string
        warnings:
          type: array
          items:
            type: string
      required:
        - id
        - files
        - messages
      additionalProperties: false
    Problem:
      type: object
      properties:
        status:
          type: integer
          minimum: 0
        title:
          type: string
        detail:
          type: string
        code:
          type: string
          enum:
            - INVALID_REQUEST
            - INVALID_OPTION
            - AMBIGUOUS_MESSAGE
            - MALFORMED_JSON
            - UNAUTHENTICATED
            - FORBIDDEN
            - SCHEMA_NOT_FOUND
            - MESSAGE_NOT_FOUND
            - NOT_FOUND
            - INCOMPATIBLE_SCHEMA
            - SCHEMA_IN_USE
            - LIMIT_EXCEEDED
            - INVALID_SCHEMA
            - MISSING_IMPORT
            - MALFORMED_PROTOBUF
            - INVALID_VALUE
            - UNKNOWN_FIELD
            - NON_STRUCT_TYPE
            - RECURSIVE_SCHEMA
            - COLUMN_MISMATCH
            - INTERNAL
            - OVERLOADED
            - STORE_UNAVAILABLE
            - REGISTRY_UNAVAILABLE
        path:
          type: string
        offset:
          type: integer
          minimum: 0
        record:
          type: integer
          minimum: 0
        file:
          type: string
        line:
          type: integer
          minimum: 0
        hint:
          type: string
        fix:
          type: object
          additionalProperties:
            type: string
        candidates:
          type: array
          items:
            type: string
        missing:
          type: array
          items:
            type: string
        roots:
          type: array
          items:
            type: string
        changes:
          type: array
          items:
            type: object
            properties:
              field:
                type: string
              reason:
                type: string
            required:
              - field
              - reason
            additionalProperties: false
      required:
        - status
        - title
        - detail
        - code
      additionalProperties: false
    Inspection:
      type: object
      properties:
        length:
          type: integer
          minimum: 0
        bytes:
          type: string
        bytesOffset:
          type: integer
          minimum: 0
        fields:
          type: array
          items:
            $ref: "#/components/schemas/InspectedField"
        truncated:
          type: boolean
        error:
          type: object
          properties:
            code:
              type: string
              enum:
                - INVALID_REQUEST
                - INVALID_OPTION
                - AMBIGUOUS_MESSAGE
                - MALFORMED_JSON
                - UNAUTHENTICATED
                - FORBIDDEN
                - SCHEMA_NOT_FOUND
                - MESSAGE_NOT_FOUND
                - NOT_FOUND
                - INCOMPATIBLE_SCHEMA
                - SCHEMA_IN_USE
                - LIMIT_EXCEEDED
                - INVALID_SCHEMA
                - MISSING_IMPORT
                - MALFORMED_PROTOBUF
                - INVALID_VALUE
                - UNKNOWN_FIELD
                - NON_STRUCT_TYPE
                - RECURSIVE_SCHEMA
                - COLUMN_MISMATCH
                - INTERNAL
                - OVERLOADED
                - STORE_UNAVAILABLE
                - REGISTRY_UNAVAILABLE
            detail:
              type: string
            offset:
              type: integer
              minimum: 0
            hint:
              type: string
            fix:
              type: object
              additionalProperties:
                type: string
          required:
            - code
            - detail
            - offset
          additionalProperties: false
      required:
        - length
        - fields
      additionalProperties: false
    InspectedField:
      type: object
      properties:
        number:
          type: integer
          minimum: 0
        wireType:
          type: integer
          enum:
            - 0
            - 1
            - 2
            - 3
            - 5
        offset:
          type: integer
          minimum: 0
        length:
          type: integer
          minimum: 0
        valueOffset:
          type: integer
          minimum: 0
        readings:
          type: object
        name:
          type: string
        type:
          type: string
        path:
          type: array
          items:
            type:
              - string
              - integer
        unknown:
          type: boolean
        elements:
          type: array
          items:
            type: object
            properties:
              offset:
                type: integer
                minimum: 0
              length:
                type: integer
                minimum: 0
              path:
                type: array
                items:
                  type:
                    - string
                    - integer
            required:
              - offset
              - length
              - path
            additionalProperties: false
        fields:
          type: array
          items:
            $ref: "#/components/schemas/InspectedField"
        truncated:
          type: boolean
      required:
        - number
        - wireType
        - offset
        - length
        - valueOffset
        - readings
      additionalProperties: false
paths:
  /decode:
    post:
      operationId: decode
      summary: Convert Protobuf to JSON
      description: A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has
        `message`, `schema`, `header` or a subject, the body is the payload, whatever its Content-Type.
        Otherwise the body is a JSON envelope. So to send an envelope, put `message` and `schema` in it, and
        not in the query.
      parameters:
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
            `protobuf.message-class-name`, `pb.message-class-name`, `schema.registry.protobuf.name`. In the
            query of a conversion, it makes the body the payload itself and not an envelope.
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: schema.registry.subject
          required: false
          description: "In place of `schema`: a subject of the schema registry. It implies `header=confluent`."
        - schema:
            type: string
          in: query
          name: schema.registry.version
          required: false
          description: "The subject's version: a number, or `latest`, which is the default."
        - schema:
            type: string
          in: query
          name: schema.registry.address
          required: false
          description: Accepted only if it is the registry that the service is set up with.
        - schema:
            type: string
            enum:
              - protojson
              - spark
              - flink
              - flink-pb
              - feathub
              - otlp
          in: query
          name: dialect
          required: false
          description: A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The
            others give that engine's rows.
        - schema:
            type: string
            enum:
              - FAILFAST
              - PERMISSIVE
              - DROPMALFORMED
              - SALVAGE
          in: query
          name: mode
          required: false
          description: What becomes of a record that cannot be converted. By default it fails the request.
        - schema:
            type: string
            enum:
              - json
              - proto
          in: query
          name: names
          required: false
          description: "Decode: lowerCamelCase or declared field names. Encode takes both."
        - schema:
            type: string
            enum:
              - string
              - number
          in: query
          name: int64
          required: false
          description: "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both."
        - schema:
            type: boolean
          in: query
          name: enums.as.ints
          required: false
          description: "Decode: print enum numbers instead of names."
        - schema:
            type: boolean
          in: query
          name: emit.default.values
          required: false
          description: "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives."
        - schema:
            type: boolean
          in: query
          name: ignore.unknown.fields
          required: false
          description: "Encode: skip unknown keys and unknown enum names."
        - schema:
            type: boolean
          in: query
          name: reject.unknown.fields
          required: false
          description: A field that the schema lacks makes the record malformed. In encode, that is the member
            `[@unknown]`.
        - schema:
            type: string
            enum:
              - skip
              - keep
          in: query
          name: unknown.fields
          required: false
          description: "Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of
            their message, which encode writes back."
        - schema:
            type: integer
            minimum: -1
            maximum: 10
            not:
              const: 0
          in: query
          name: recursive.fields.max.depth
          required: false
          description: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound."
        - schema:
            type: string
            maxLength: 1048576
          in: query
          name: columns
          required: false
          description: "Which fields, in which order, of which type: `id BIGINT, address.city`."
        - schema:
            type: string
            maxLength: 8192
          in: query
          name: bytes.fields
          required: false
          description: "What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`."
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: "Encode: also take times, enum names and bools as people type them, and what Go's encoding/json
            prints, if they have one meaning."
        - schema:
            type: string
            enum:
              - error
              - drop
              - default
          in: query
          name: null.elements
          required: false
          description: "Encode: a null inside an array fails, is left out, or becomes the type's default."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: protobuf.write-null-string-literal
          required: false
          description: "Encode: what a null string inside an array or map becomes."
        - schema:
            type: boolean
          in: query
          name: protobuf.read-default-values
          required: false
          description: "Decode, `flink` and `feathub`: absent fields read as defaults."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-default-values
          required: false
          description: "Decode, `flink-pb`: absent proto2 fields are null."
        - schema:
            type: boolean
          in: query
          name: convert.any.fields.to.json
          required: false
          description: "Row dialects: an Any is a string that holds its ProtoJSON."
        - schema:
            type: boolean
          in: query
          name: upcast.unsigned.ints
          required: false
          description: "Row dialects: uint32 and uint64 stay positive."
        - schema:
            type: boolean
          in: query
          name: unwrap.primitive.wrapper.types
          required: false
          description: "Row dialects: the nine wrappers are their scalar."
        - schema:
            type: boolean
          in: query
          name: retain.empty.message.types
          required: false
          description: "`spark`: an empty message stays, with one dummy column."
        - schema:
            type: boolean
          in: query
          name: extensions
          required: false
          description: "Row dialects: proto2 extensions are columns too, after the declared fields."
        - schema:
            type: string
            enum:
              - error
              - replace
          in: query
          name: invalid.utf8
          required: false
          description: "Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By
            default, row dialects replace wherever Java does not validate."
        - schema:
            type: string
            enum:
              - json
              - number
          in: query
          name: field.order
          required: false
          description: "Encode: write fields in the order of the JSON, or of their numbers."
        - schema:
            type: string
            enum:
              - microseconds
              - nanoseconds
          in: query
          name: time.unit
          required: false
          description: "What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a
            Duration."
        - schema:
            type: boolean
          in: query
          name: report
          required: false
          description: "Decode: wrap each record with its number, its errors and its unknown fields."
        - schema:
            type: string
            enum:
              - binary
              - base64
              - hex
              - literal
              - latin1
              - text
          in: query
          name: encoding
          required: false
          description: "How the Protobuf side is written: decode's payload, encode's result."
        - schema:
            type: string
            enum:
              - none
              - gzip
              - zlib
              - zstd
              - snappy
          in: query
          name: compression
          required: false
          description: How the Protobuf side is compressed.
        - schema:
            type: string
            enum:
              - payload
              - record
          in: query
          name: compression.scope
          required: false
          description: Whether the compression lies around the whole payload, or around each record inside its framing.
            With `framing=lines` it is always each record.
        - schema:
            type: string
            enum:
              - none
              - delimited
              - length32
              - length32le
              - length16
              - length16le
              - grpc
              - tfrecord
              - kpl
              - separated
              - lines
              - confluent
          in: query
          name: framing
          required: false
          description: How records are set apart on the Protobuf side.
        - schema:
            type: string
            maxLength: 256
          in: query
          name: separator
          required: false
          description: The bytes after each record, with escapes such as `\n` and `\x1e`.
        - schema:
            type: string
            enum:
              - none
              - confluent
              - glue
              - apicurio
              - k8s
              - confluent-id
              - confluent-indexes
              - glue-index
          in: query
          name: header
          required: false
          description: What stands before the message in each record.
        - schema:
            type: integer
            minimum: 0
            maximum: 4294967295
          in: query
          name: confluent.id
          required: false
          description: "Encode: the schema id to write in a Confluent header."
        - schema:
            type: string
            maxLength: 36
          in: query
          name: confluent.guid
          required: false
          description: "Encode: the schema's GUID, to write in place of its id."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: confluent.header
          required: false
          description: "Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header
            before them."
        - schema:
            type: string
            enum:
              - skip-maps
              - count-maps
          in: query
          name: confluent.indexes
          required: false
          description: Whether a Confluent header's indexes count map entries among the nested messages, as Python's
            client does. By default they count what the schema's text declares, unless a record fits only the
            other message.
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.registry.context
          required: false
          description: "The context of the schema registry that ids and subjects belong to: `.prod`."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: data.column
          required: false
          description: The input is records (JSON, CSV or a table) with the message at this path, such as
            `Records.kinesis.data`. All else in them is kept.
        - schema:
            type: string
            enum:
              - json
              - ndjson
              - arrow
              - arrow-file
              - parquet
          in: query
          name: rows
          required: false
          description: "How the rows are written: decode's result, encode's input or, with `data.column`, the result of
            both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by
            the content."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: type.column
          required: false
          description: "Decode: add a first column of this name, with each record's full message name."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.column
          required: false
          description: "Decode: add a column of this name, with the id of each record's schema."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: record.type
          required: false
          description: "Decode: take only the records whose `header` names this message, and count the others."
        - schema:
            type: boolean
          in: query
          name: annotate
          required: false
          description: "Inspect: add each message's bytes and, given its schema, each field's name, type and place in
            the JSON."
        - schema:
            type: string
            maxLength: 4096
          in: query
          name: inspect.path
          required: false
          description: "Inspect with `annotate`: show a large message from this place in its JSON on, such as
            `orders[2000].items`."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.from
          required: false
          description: "Inspect: the number of the first record to show."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.count
          required: false
          description: "Inspect: how many records to show."
        - schema:
            type: boolean
          in: query
          name: ignore_parse_error
          required: false
          description: "Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: protobuf.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
      security:
        - key: []
        - {}
      x-group-parameters: true
      requestBody:
        required: false
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          application/json:
            schema:
              type: object
              description: An envelope. A conversion reads it only if the query has neither `message` nor `schema`.
              required:
                - data
              properties:
                message:
                  type: string
                schema:
                  type:
                    - string
                    - "null"
                descriptor:
                  type:
                    - string
                    - "null"
                  description: Anything that `POST /schemas` takes, in base64, or `.proto` text.
                options:
                  type: object
                  additionalProperties:
                    type:
                      - string
                      - number
                      - boolean
                      - "null"
                data:
                  type:
                    - string
                    - "null"
                  description: Base64, or the text itself with `encoding` or `framing=lines`.
            example:
              descriptor: syntax = "proto3"; message Person { string name = 1; }
              message: Person
              options:
                dialect: spark
              data: CgNBZGE=
          multipart/form-data:
            schema:
              type: object
              description: The parts are `message`, `schema` or any number of `descriptor`, each option, and the payload as
                `data`.
              additionalProperties: true
      responses:
        "200":
          description: "One value, or many as an array or, with `Accept: application/x-ndjson`, as lines. Or a table, by
            `Accept` or `rows`."
          headers:
            Protoshift-Records:
              schema:
                type: integer
              description: How many records were read.
            Protoshift-Malformed:
              schema:
                type: integer
              description: How many of them were dropped, nulled or salvaged.
            Protoshift-Malformed-Records:
              schema:
                type: string
              description: The numbers of the first 100 of those, from 0, with commas between them.
            Protoshift-Skipped:
              schema:
                type: integer
              description: How many records `record.type` left out, if any.
            Protoshift-Confluent-Id:
              schema:
                type: integer
              description: The schema id in the first record's Confluent header.
            Protoshift-Confluent-Guid:
              schema:
                type: string
              description: The GUID, where that header has one in place of the id.
            Protoshift-Message:
              schema:
                type: string
              description: "Decode with `header`: the full names of the first 20 messages that records were read as, with
                commas between them."
            Protoshift-Unknown-Fields:
              schema:
                type: integer
              description: "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong
                message."
            Protoshift-Overwritten-Fields:
              schema:
                type: integer
              description: "Decode: how many values of singular fields a later one replaced. Any can mean that records were
                joined, and need a `framing`."
            Protoshift-Cut-Times:
              schema:
                type: integer
              description: "Decode: how many timestamps and durations lost their nanoseconds, if any did."
            Protoshift-Warning:
              schema:
                type: string
              description: "What else to know of the result, in words: that most fields are unknown and another message fits
                better, that fields stay encrypted, or that a header can mean two messages."
            Protoshift-Grpc-Status:
              schema:
                type: integer
              description: The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.
            Protoshift-Grpc-Message:
              schema:
                type: string
              description: The start of that status's message, percent-encoded.
            Protoshift-Schema-Id:
              schema:
                type: string
              description: "If `schema` is a name: the id of its schema."
            Protoshift-Schema-Version:
              schema:
                type: integer
              description: And the number of its version.
          content:
            application/json:
              schema:
                description: As `GET /describe` gives it.
              example:
                name: Ada
            application/x-ndjson:
              schema:
                type: string
              example: |
                {"name":"Ada"}
                {"name":"Grace"}
            application/vnd.apache.arrow.stream:
              schema:
                type: string
                format: binary
            application/vnd.apache.arrow.file:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
        "204":
          description: The one record was dropped.
          headers:
            Protoshift-Records:
              schema:
                type: integer
              description: How many records were read.
            Protoshift-Malformed:
              schema:
                type: integer
              description: How many of them were dropped, nulled or salvaged.
            Protoshift-Malformed-Records:
              schema:
                type: string
              description: The numbers of the first 100 of those, from 0, with commas between them.
            Protoshift-Skipped:
              schema:
                type: integer
              description: How many records `record.type` left out, if any.
            Protoshift-Confluent-Id:
              schema:
                type: integer
              description: The schema id in the first record's Confluent header.
            Protoshift-Confluent-Guid:
              schema:
                type: string
              description: The GUID, where that header has one in place of the id.
            Protoshift-Message:
              schema:
                type: string
              description: "Decode with `header`: the full names of the first 20 messages that records were read as, with
                commas between them."
            Protoshift-Unknown-Fields:
              schema:
                type: integer
              description: "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong
                message."
            Protoshift-Overwritten-Fields:
              schema:
                type: integer
              description: "Decode: how many values of singular fields a later one replaced. Any can mean that records were
                joined, and need a `framing`."
            Protoshift-Cut-Times:
              schema:
                type: integer
              description: "Decode: how many timestamps and durations lost their nanoseconds, if any did."
            Protoshift-Warning:
              schema:
                type: string
              description: "What else to know of the result, in words: that most fields are unknown and another message fits
                better, that fields stay encrypted, or that a header can mean two messages."
            Protoshift-Grpc-Status:
              schema:
                type: integer
              description: The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.
            Protoshift-Grpc-Message:
              schema:
                type: string
              description: The start of that status's message, percent-encoded.
            Protoshift-Schema-Id:
              schema:
                type: string
              description: "If `schema` is a name: the id of its schema."
            Protoshift-Schema-Version:
              schema:
                type: integer
              description: And the number of its version.
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `MALFORMED_PROTOBUF`, `UNKNOWN_FIELD`,
            `RECURSIVE_SCHEMA`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /encode:
    post:
      operationId: encode
      summary: Convert JSON to Protobuf
      description: A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has
        `message`, `schema`, `header` or a subject, the body is the payload, whatever its Content-Type.
        Otherwise the body is a JSON envelope. So to send an envelope, put `message` and `schema` in it, and
        not in the query.
      parameters:
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
            `protobuf.message-class-name`, `pb.message-class-name`, `schema.registry.protobuf.name`. In the
            query of a conversion, it makes the body the payload itself and not an envelope.
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: schema.registry.subject
          required: false
          description: "In place of `schema`: a subject of the schema registry. It implies `header=confluent`."
        - schema:
            type: string
          in: query
          name: schema.registry.version
          required: false
          description: "The subject's version: a number, or `latest`, which is the default."
        - schema:
            type: string
          in: query
          name: schema.registry.address
          required: false
          description: Accepted only if it is the registry that the service is set up with.
        - schema:
            type: string
            enum:
              - protojson
              - spark
              - flink
              - flink-pb
              - feathub
              - otlp
          in: query
          name: dialect
          required: false
          description: A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The
            others give that engine's rows.
        - schema:
            type: string
            enum:
              - FAILFAST
              - PERMISSIVE
              - DROPMALFORMED
              - SALVAGE
          in: query
          name: mode
          required: false
          description: What becomes of a record that cannot be converted. By default it fails the request.
        - schema:
            type: string
            enum:
              - json
              - proto
          in: query
          name: names
          required: false
          description: "Decode: lowerCamelCase or declared field names. Encode takes both."
        - schema:
            type: string
            enum:
              - string
              - number
          in: query
          name: int64
          required: false
          description: "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both."
        - schema:
            type: boolean
          in: query
          name: enums.as.ints
          required: false
          description: "Decode: print enum numbers instead of names."
        - schema:
            type: boolean
          in: query
          name: emit.default.values
          required: false
          description: "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives."
        - schema:
            type: boolean
          in: query
          name: ignore.unknown.fields
          required: false
          description: "Encode: skip unknown keys and unknown enum names."
        - schema:
            type: boolean
          in: query
          name: reject.unknown.fields
          required: false
          description: A field that the schema lacks makes the record malformed. In encode, that is the member
            `[@unknown]`.
        - schema:
            type: string
            enum:
              - skip
              - keep
          in: query
          name: unknown.fields
          required: false
          description: "Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of
            their message, which encode writes back."
        - schema:
            type: integer
            minimum: -1
            maximum: 10
            not:
              const: 0
          in: query
          name: recursive.fields.max.depth
          required: false
          description: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound."
        - schema:
            type: string
            maxLength: 1048576
          in: query
          name: columns
          required: false
          description: "Which fields, in which order, of which type: `id BIGINT, address.city`."
        - schema:
            type: string
            maxLength: 8192
          in: query
          name: bytes.fields
          required: false
          description: "What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`."
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: "Encode: also take times, enum names and bools as people type them, and what Go's encoding/json
            prints, if they have one meaning."
        - schema:
            type: string
            enum:
              - error
              - drop
              - default
          in: query
          name: null.elements
          required: false
          description: "Encode: a null inside an array fails, is left out, or becomes the type's default."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: protobuf.write-null-string-literal
          required: false
          description: "Encode: what a null string inside an array or map becomes."
        - schema:
            type: boolean
          in: query
          name: protobuf.read-default-values
          required: false
          description: "Decode, `flink` and `feathub`: absent fields read as defaults."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-default-values
          required: false
          description: "Decode, `flink-pb`: absent proto2 fields are null."
        - schema:
            type: boolean
          in: query
          name: convert.any.fields.to.json
          required: false
          description: "Row dialects: an Any is a string that holds its ProtoJSON."
        - schema:
            type: boolean
          in: query
          name: upcast.unsigned.ints
          required: false
          description: "Row dialects: uint32 and uint64 stay positive."
        - schema:
            type: boolean
          in: query
          name: unwrap.primitive.wrapper.types
          required: false
          description: "Row dialects: the nine wrappers are their scalar."
        - schema:
            type: boolean
          in: query
          name: retain.empty.message.types
          required: false
          description: "`spark`: an empty message stays, with one dummy column."
        - schema:
            type: boolean
          in: query
          name: extensions
          required: false
          description: "Row dialects: proto2 extensions are columns too, after the declared fields."
        - schema:
            type: string
            enum:
              - error
              - replace
          in: query
          name: invalid.utf8
          required: false
          description: "Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By
            default, row dialects replace wherever Java does not validate."
        - schema:
            type: string
            enum:
              - json
              - number
          in: query
          name: field.order
          required: false
          description: "Encode: write fields in the order of the JSON, or of their numbers."
        - schema:
            type: string
            enum:
              - microseconds
              - nanoseconds
          in: query
          name: time.unit
          required: false
          description: "What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a
            Duration."
        - schema:
            type: boolean
          in: query
          name: report
          required: false
          description: "Decode: wrap each record with its number, its errors and its unknown fields."
        - schema:
            type: string
            enum:
              - binary
              - base64
              - hex
              - literal
              - latin1
              - text
          in: query
          name: encoding
          required: false
          description: "How the Protobuf side is written: decode's payload, encode's result."
        - schema:
            type: string
            enum:
              - none
              - gzip
              - zlib
              - zstd
              - snappy
          in: query
          name: compression
          required: false
          description: How the Protobuf side is compressed.
        - schema:
            type: string
            enum:
              - payload
              - record
          in: query
          name: compression.scope
          required: false
          description: Whether the compression lies around the whole payload, or around each record inside its framing.
            With `framing=lines` it is always each record.
        - schema:
            type: string
            enum:
              - none
              - delimited
              - length32
              - length32le
              - length16
              - length16le
              - grpc
              - tfrecord
              - kpl
              - separated
              - lines
              - confluent
          in: query
          name: framing
          required: false
          description: How records are set apart on the Protobuf side.
        - schema:
            type: string
            maxLength: 256
          in: query
          name: separator
          required: false
          description: The bytes after each record, with escapes such as `\n` and `\x1e`.
        - schema:
            type: string
            enum:
              - none
              - confluent
              - glue
              - apicurio
              - k8s
              - confluent-id
              - confluent-indexes
              - glue-index
          in: query
          name: header
          required: false
          description: What stands before the message in each record.
        - schema:
            type: integer
            minimum: 0
            maximum: 4294967295
          in: query
          name: confluent.id
          required: false
          description: "Encode: the schema id to write in a Confluent header."
        - schema:
            type: string
            maxLength: 36
          in: query
          name: confluent.guid
          required: false
          description: "Encode: the schema's GUID, to write in place of its id."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: confluent.header
          required: false
          description: "Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header
            before them."
        - schema:
            type: string
            enum:
              - skip-maps
              - count-maps
          in: query
          name: confluent.indexes
          required: false
          description: Whether a Confluent header's indexes count map entries among the nested messages, as Python's
            client does. By default they count what the schema's text declares, unless a record fits only the
            other message.
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.registry.context
          required: false
          description: "The context of the schema registry that ids and subjects belong to: `.prod`."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: data.column
          required: false
          description: The input is records (JSON, CSV or a table) with the message at this path, such as
            `Records.kinesis.data`. All else in them is kept.
        - schema:
            type: string
            enum:
              - json
              - ndjson
              - arrow
              - arrow-file
              - parquet
          in: query
          name: rows
          required: false
          description: "How the rows are written: decode's result, encode's input or, with `data.column`, the result of
            both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by
            the content."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: type.column
          required: false
          description: "Decode: add a first column of this name, with each record's full message name."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.column
          required: false
          description: "Decode: add a column of this name, with the id of each record's schema."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: record.type
          required: false
          description: "Decode: take only the records whose `header` names this message, and count the others."
        - schema:
            type: boolean
          in: query
          name: annotate
          required: false
          description: "Inspect: add each message's bytes and, given its schema, each field's name, type and place in
            the JSON."
        - schema:
            type: string
            maxLength: 4096
          in: query
          name: inspect.path
          required: false
          description: "Inspect with `annotate`: show a large message from this place in its JSON on, such as
            `orders[2000].items`."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.from
          required: false
          description: "Inspect: the number of the first record to show."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.count
          required: false
          description: "Inspect: how many records to show."
        - schema:
            type: boolean
          in: query
          name: ignore_parse_error
          required: false
          description: "Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: protobuf.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
      security:
        - key: []
        - {}
      x-group-parameters: true
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: The JSON itself, as bytes.
          application/json:
            schema:
              type: object
              description: An envelope. A conversion reads it only if the query has neither `message` nor `schema`.
              required:
                - data
              properties:
                message:
                  type: string
                schema:
                  type:
                    - string
                    - "null"
                descriptor:
                  type:
                    - string
                    - "null"
                  description: Anything that `POST /schemas` takes, in base64, or `.proto` text.
                options:
                  type: object
                  additionalProperties:
                    type:
                      - string
                      - number
                      - boolean
                      - "null"
                data:
                  description: Any JSON. Numbers stay exact.
            example:
              descriptor: syntax = "proto3"; message Person { string name = 1; }
              message: Person
              options:
                dialect: spark
              data:
                name: Ada
          multipart/form-data:
            schema:
              type: object
              description: The parts are `message`, `schema` or any number of `descriptor`, each option, and the payload as
                `data`.
              additionalProperties: true
          "*/*":
            schema:
              description: The JSON itself.
            example:
              name: Ada
          application/x-ndjson:
            schema:
              type: string
            example: |
              {"name":"Ada"}
              {"name":"Grace"}
          application/vnd.apache.arrow.stream:
            schema:
              type: string
              format: binary
          application/vnd.apache.arrow.file:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        "200":
          description: The bytes, or their text with `encoding` or `framing=lines`.
          headers:
            Protoshift-Records:
              schema:
                type: integer
              description: How many records were read.
            Protoshift-Malformed:
              schema:
                type: integer
              description: How many of them were dropped, nulled or salvaged.
            Protoshift-Malformed-Records:
              schema:
                type: string
              description: The numbers of the first 100 of those, from 0, with commas between them.
            Protoshift-Skipped:
              schema:
                type: integer
              description: How many records `record.type` left out, if any.
            Protoshift-Confluent-Id:
              schema:
                type: integer
              description: The schema id in the first record's Confluent header.
            Protoshift-Confluent-Guid:
              schema:
                type: string
              description: The GUID, where that header has one in place of the id.
            Protoshift-Message:
              schema:
                type: string
              description: "Decode with `header`: the full names of the first 20 messages that records were read as, with
                commas between them."
            Protoshift-Unknown-Fields:
              schema:
                type: integer
              description: "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong
                message."
            Protoshift-Overwritten-Fields:
              schema:
                type: integer
              description: "Decode: how many values of singular fields a later one replaced. Any can mean that records were
                joined, and need a `framing`."
            Protoshift-Cut-Times:
              schema:
                type: integer
              description: "Decode: how many timestamps and durations lost their nanoseconds, if any did."
            Protoshift-Warning:
              schema:
                type: string
              description: "What else to know of the result, in words: that most fields are unknown and another message fits
                better, that fields stay encrypted, or that a header can mean two messages."
            Protoshift-Grpc-Status:
              schema:
                type: integer
              description: The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.
            Protoshift-Grpc-Message:
              schema:
                type: string
              description: The start of that status's message, percent-encoded.
            Protoshift-Schema-Id:
              schema:
                type: string
              description: "If `schema` is a name: the id of its schema."
            Protoshift-Schema-Version:
              schema:
                type: integer
              description: And the number of its version.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            application/protobuf:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
              example: CgNBZGE=
        "204":
          description: The one record was null or was dropped.
          headers:
            Protoshift-Records:
              schema:
                type: integer
              description: How many records were read.
            Protoshift-Malformed:
              schema:
                type: integer
              description: How many of them were dropped, nulled or salvaged.
            Protoshift-Malformed-Records:
              schema:
                type: string
              description: The numbers of the first 100 of those, from 0, with commas between them.
            Protoshift-Skipped:
              schema:
                type: integer
              description: How many records `record.type` left out, if any.
            Protoshift-Confluent-Id:
              schema:
                type: integer
              description: The schema id in the first record's Confluent header.
            Protoshift-Confluent-Guid:
              schema:
                type: string
              description: The GUID, where that header has one in place of the id.
            Protoshift-Message:
              schema:
                type: string
              description: "Decode with `header`: the full names of the first 20 messages that records were read as, with
                commas between them."
            Protoshift-Unknown-Fields:
              schema:
                type: integer
              description: "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong
                message."
            Protoshift-Overwritten-Fields:
              schema:
                type: integer
              description: "Decode: how many values of singular fields a later one replaced. Any can mean that records were
                joined, and need a `framing`."
            Protoshift-Cut-Times:
              schema:
                type: integer
              description: "Decode: how many timestamps and durations lost their nanoseconds, if any did."
            Protoshift-Warning:
              schema:
                type: string
              description: "What else to know of the result, in words: that most fields are unknown and another message fits
                better, that fields stay encrypted, or that a header can mean two messages."
            Protoshift-Grpc-Status:
              schema:
                type: integer
              description: The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.
            Protoshift-Grpc-Message:
              schema:
                type: string
              description: The start of that status's message, percent-encoded.
            Protoshift-Schema-Id:
              schema:
                type: string
              description: "If `schema` is a name: the id of its schema."
            Protoshift-Schema-Version:
              schema:
                type: integer
              description: And the number of its version.
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `INVALID_VALUE`, `UNKNOWN_FIELD`,
            `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /inspect:
    post:
      operationId: inspect
      summary: Show a payload that has no schema
      description: Gives field numbers, wire types, offsets and plausible readings. Of a malformed payload it gives
        what can be read, and `error`.
      parameters:
        - schema:
            type: string
            enum:
              - binary
              - base64
              - hex
              - literal
              - latin1
              - text
          in: query
          name: encoding
          required: false
          description: "How the Protobuf side is written: decode's payload, encode's result."
        - schema:
            type: string
            enum:
              - none
              - gzip
              - zlib
              - zstd
              - snappy
          in: query
          name: compression
          required: false
          description: How the Protobuf side is compressed.
        - schema:
            type: string
            enum:
              - payload
              - record
          in: query
          name: compression.scope
          required: false
          description: Whether the compression lies around the whole payload, or around each record inside its framing.
            With `framing=lines` it is always each record.
        - schema:
            type: string
            enum:
              - none
              - delimited
              - length32
              - length32le
              - length16
              - length16le
              - grpc
              - tfrecord
              - kpl
              - separated
              - lines
              - confluent
          in: query
          name: framing
          required: false
          description: How records are set apart on the Protobuf side.
        - schema:
            type: string
            maxLength: 256
          in: query
          name: separator
          required: false
          description: The bytes after each record, with escapes such as `\n` and `\x1e`.
        - schema:
            type: string
            enum:
              - none
              - confluent
              - glue
              - apicurio
              - k8s
              - confluent-id
              - confluent-indexes
              - glue-index
          in: query
          name: header
          required: false
          description: What stands before the message in each record.
        - schema:
            type: boolean
          in: query
          name: annotate
          required: false
          description: "Inspect: add each message's bytes and, given its schema, each field's name, type and place in
            the JSON."
        - schema:
            type: string
            maxLength: 4096
          in: query
          name: inspect.path
          required: false
          description: "Inspect with `annotate`: show a large message from this place in its JSON on, such as
            `orders[2000].items`."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.from
          required: false
          description: "Inspect: the number of the first record to show."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.count
          required: false
          description: "Inspect: how many records to show."
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
            `protobuf.message-class-name`, `pb.message-class-name`, `schema.registry.protobuf.name`. In the
            query of a conversion, it makes the body the payload itself and not an envelope.
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
      security:
        - key: []
        - {}
      x-group-parameters: true
      requestBody:
        required: false
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          multipart/form-data:
            schema:
              type: object
              description: The parts are each option, and the payload as `data`.
              additionalProperties: true
      responses:
        "200":
          description: One tree, or one for each record.
          headers:
            Protoshift-Records:
              schema:
                type: integer
              description: How many records were read.
            Protoshift-Malformed:
              schema:
                type: integer
              description: How many of them were dropped, nulled or salvaged.
            Protoshift-Malformed-Records:
              schema:
                type: string
              description: The numbers of the first 100 of those, from 0, with commas between them.
            Protoshift-Skipped:
              schema:
                type: integer
              description: How many records `record.type` left out, if any.
            Protoshift-Confluent-Id:
              schema:
                type: integer
              description: The schema id in the first record's Confluent header.
            Protoshift-Confluent-Guid:
              schema:
                type: string
              description: The GUID, where that header has one in place of the id.
            Protoshift-Message:
              schema:
                type: string
              description: "Decode with `header`: the full names of the first 20 messages that records were read as, with
                commas between them."
            Protoshift-Unknown-Fields:
              schema:
                type: integer
              description: "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong
                message."
            Protoshift-Overwritten-Fields:
              schema:
                type: integer
              description: "Decode: how many values of singular fields a later one replaced. Any can mean that records were
                joined, and need a `framing`."
            Protoshift-Cut-Times:
              schema:
                type: integer
              description: "Decode: how many timestamps and durations lost their nanoseconds, if any did."
            Protoshift-Warning:
              schema:
                type: string
              description: "What else to know of the result, in words: that most fields are unknown and another message fits
                better, that fields stay encrypted, or that a header can mean two messages."
            Protoshift-Grpc-Status:
              schema:
                type: integer
              description: The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.
            Protoshift-Grpc-Message:
              schema:
                type: string
              description: The start of that status's message, percent-encoded.
            Protoshift-Schema-Id:
              schema:
                type: string
              description: "If `schema` is a name: the id of its schema."
            Protoshift-Schema-Version:
              schema:
                type: integer
              description: And the number of its version.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/Inspection"
                  - type: array
                    items:
                      anyOf:
                        - $ref: "#/components/schemas/Inspection"
                        - type: "null"
            application/x-ndjson:
              schema:
                type: string
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `MALFORMED_PROTOBUF`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /describe:
    get:
      operationId: describe
      summary: Give decode's result type, or an example
      parameters:
        - schema:
            type: string
            enum:
              - json-schema
              - spark-ddl
              - flink-ddl
              - spark-json-ddl
              - flink-json-ddl
              - example
          in: query
          name: as
          required: false
          description: The format. `spark-ddl` and `flink-ddl` imply their engine's dialect, unless one is given. The
            other two DDLs are for reading decode's JSON.
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
            `protobuf.message-class-name`, `pb.message-class-name`, `schema.registry.protobuf.name`. In the
            query of a conversion, it makes the body the payload itself and not an envelope.
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: schema.registry.subject
          required: false
          description: "In place of `schema`: a subject of the schema registry. It implies `header=confluent`."
        - schema:
            type: string
          in: query
          name: schema.registry.version
          required: false
          description: "The subject's version: a number, or `latest`, which is the default."
        - schema:
            type: string
          in: query
          name: schema.registry.address
          required: false
          description: Accepted only if it is the registry that the service is set up with.
        - schema:
            type: string
            enum:
              - protojson
              - spark
              - flink
              - flink-pb
              - feathub
              - otlp
          in: query
          name: dialect
          required: false
          description: A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The
            others give that engine's rows.
        - schema:
            type: string
            enum:
              - FAILFAST
              - PERMISSIVE
              - DROPMALFORMED
              - SALVAGE
          in: query
          name: mode
          required: false
          description: What becomes of a record that cannot be converted. By default it fails the request.
        - schema:
            type: string
            enum:
              - json
              - proto
          in: query
          name: names
          required: false
          description: "Decode: lowerCamelCase or declared field names. Encode takes both."
        - schema:
            type: string
            enum:
              - string
              - number
          in: query
          name: int64
          required: false
          description: "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both."
        - schema:
            type: boolean
          in: query
          name: enums.as.ints
          required: false
          description: "Decode: print enum numbers instead of names."
        - schema:
            type: boolean
          in: query
          name: emit.default.values
          required: false
          description: "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives."
        - schema:
            type: boolean
          in: query
          name: ignore.unknown.fields
          required: false
          description: "Encode: skip unknown keys and unknown enum names."
        - schema:
            type: boolean
          in: query
          name: reject.unknown.fields
          required: false
          description: A field that the schema lacks makes the record malformed. In encode, that is the member
            `[@unknown]`.
        - schema:
            type: string
            enum:
              - skip
              - keep
          in: query
          name: unknown.fields
          required: false
          description: "Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of
            their message, which encode writes back."
        - schema:
            type: integer
            minimum: -1
            maximum: 10
            not:
              const: 0
          in: query
          name: recursive.fields.max.depth
          required: false
          description: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound."
        - schema:
            type: string
            maxLength: 1048576
          in: query
          name: columns
          required: false
          description: "Which fields, in which order, of which type: `id BIGINT, address.city`."
        - schema:
            type: string
            maxLength: 8192
          in: query
          name: bytes.fields
          required: false
          description: "What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`."
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: "Encode: also take times, enum names and bools as people type them, and what Go's encoding/json
            prints, if they have one meaning."
        - schema:
            type: string
            enum:
              - error
              - drop
              - default
          in: query
          name: null.elements
          required: false
          description: "Encode: a null inside an array fails, is left out, or becomes the type's default."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: protobuf.write-null-string-literal
          required: false
          description: "Encode: what a null string inside an array or map becomes."
        - schema:
            type: boolean
          in: query
          name: protobuf.read-default-values
          required: false
          description: "Decode, `flink` and `feathub`: absent fields read as defaults."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-default-values
          required: false
          description: "Decode, `flink-pb`: absent proto2 fields are null."
        - schema:
            type: boolean
          in: query
          name: convert.any.fields.to.json
          required: false
          description: "Row dialects: an Any is a string that holds its ProtoJSON."
        - schema:
            type: boolean
          in: query
          name: upcast.unsigned.ints
          required: false
          description: "Row dialects: uint32 and uint64 stay positive."
        - schema:
            type: boolean
          in: query
          name: unwrap.primitive.wrapper.types
          required: false
          description: "Row dialects: the nine wrappers are their scalar."
        - schema:
            type: boolean
          in: query
          name: retain.empty.message.types
          required: false
          description: "`spark`: an empty message stays, with one dummy column."
        - schema:
            type: boolean
          in: query
          name: extensions
          required: false
          description: "Row dialects: proto2 extensions are columns too, after the declared fields."
        - schema:
            type: string
            enum:
              - error
              - replace
          in: query
          name: invalid.utf8
          required: false
          description: "Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By
            default, row dialects replace wherever Java does not validate."
        - schema:
            type: string
            enum:
              - json
              - number
          in: query
          name: field.order
          required: false
          description: "Encode: write fields in the order of the JSON, or of their numbers."
        - schema:
            type: string
            enum:
              - microseconds
              - nanoseconds
          in: query
          name: time.unit
          required: false
          description: "What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a
            Duration."
        - schema:
            type: boolean
          in: query
          name: report
          required: false
          description: "Decode: wrap each record with its number, its errors and its unknown fields."
        - schema:
            type: string
            enum:
              - binary
              - base64
              - hex
              - literal
              - latin1
              - text
          in: query
          name: encoding
          required: false
          description: "How the Protobuf side is written: decode's payload, encode's result."
        - schema:
            type: string
            enum:
              - none
              - gzip
              - zlib
              - zstd
              - snappy
          in: query
          name: compression
          required: false
          description: How the Protobuf side is compressed.
        - schema:
            type: string
            enum:
              - payload
              - record
          in: query
          name: compression.scope
          required: false
          description: Whether the compression lies around the whole payload, or around each record inside its framing.
            With `framing=lines` it is always each record.
        - schema:
            type: string
            enum:
              - none
              - delimited
              - length32
              - length32le
              - length16
              - length16le
              - grpc
              - tfrecord
              - kpl
              - separated
              - lines
              - confluent
          in: query
          name: framing
          required: false
          description: How records are set apart on the Protobuf side.
        - schema:
            type: string
            maxLength: 256
          in: query
          name: separator
          required: false
          description: The bytes after each record, with escapes such as `\n` and `\x1e`.
        - schema:
            type: string
            enum:
              - none
              - confluent
              - glue
              - apicurio
              - k8s
              - confluent-id
              - confluent-indexes
              - glue-index
          in: query
          name: header
          required: false
          description: What stands before the message in each record.
        - schema:
            type: integer
            minimum: 0
            maximum: 4294967295
          in: query
          name: confluent.id
          required: false
          description: "Encode: the schema id to write in a Confluent header."
        - schema:
            type: string
            maxLength: 36
          in: query
          name: confluent.guid
          required: false
          description: "Encode: the schema's GUID, to write in place of its id."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: confluent.header
          required: false
          description: "Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header
            before them."
        - schema:
            type: string
            enum:
              - skip-maps
              - count-maps
          in: query
          name: confluent.indexes
          required: false
          description: Whether a Confluent header's indexes count map entries among the nested messages, as Python's
            client does. By default they count what the schema's text declares, unless a record fits only the
            other message.
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.registry.context
          required: false
          description: "The context of the schema registry that ids and subjects belong to: `.prod`."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: data.column
          required: false
          description: The input is records (JSON, CSV or a table) with the message at this path, such as
            `Records.kinesis.data`. All else in them is kept.
        - schema:
            type: string
            enum:
              - json
              - ndjson
              - arrow
              - arrow-file
              - parquet
          in: query
          name: rows
          required: false
          description: "How the rows are written: decode's result, encode's input or, with `data.column`, the result of
            both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by
            the content."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: type.column
          required: false
          description: "Decode: add a first column of this name, with each record's full message name."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.column
          required: false
          description: "Decode: add a column of this name, with the id of each record's schema."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: record.type
          required: false
          description: "Decode: take only the records whose `header` names this message, and count the others."
        - schema:
            type: boolean
          in: query
          name: annotate
          required: false
          description: "Inspect: add each message's bytes and, given its schema, each field's name, type and place in
            the JSON."
        - schema:
            type: string
            maxLength: 4096
          in: query
          name: inspect.path
          required: false
          description: "Inspect with `annotate`: show a large message from this place in its JSON on, such as
            `orders[2000].items`."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.from
          required: false
          description: "Inspect: the number of the first record to show."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.count
          required: false
          description: "Inspect: how many records to show."
        - schema:
            type: boolean
          in: query
          name: ignore_parse_error
          required: false
          description: "Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: protobuf.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
      security:
        - key: []
        - {}
      x-group-parameters: true
      responses:
        "200":
          description: A JSON Schema (draft 2020-12), a value that encode accepts, or a list of columns.
          content:
            application/json:
              schema: {}
              example:
                type: object
                properties:
                  name:
                    type: string
            text/plain:
              schema:
                type: string
              example: "`name` STRING, `id` BIGINT"
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `RECURSIVE_SCHEMA`, `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    post:
      operationId: describeInline
      summary: The same, for a schema that is sent inline
      parameters:
        - schema:
            type: string
            enum:
              - json-schema
              - spark-ddl
              - flink-ddl
              - spark-json-ddl
              - flink-json-ddl
              - example
          in: query
          name: as
          required: false
          description: The format. `spark-ddl` and `flink-ddl` imply their engine's dialect, unless one is given. The
            other two DDLs are for reading decode's JSON.
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
            `protobuf.message-class-name`, `pb.message-class-name`, `schema.registry.protobuf.name`. In the
            query of a conversion, it makes the body the payload itself and not an envelope.
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: schema.registry.subject
          required: false
          description: "In place of `schema`: a subject of the schema registry. It implies `header=confluent`."
        - schema:
            type: string
          in: query
          name: schema.registry.version
          required: false
          description: "The subject's version: a number, or `latest`, which is the default."
        - schema:
            type: string
          in: query
          name: schema.registry.address
          required: false
          description: Accepted only if it is the registry that the service is set up with.
        - schema:
            type: string
            enum:
              - protojson
              - spark
              - flink
              - flink-pb
              - feathub
              - otlp
          in: query
          name: dialect
          required: false
          description: A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The
            others give that engine's rows.
        - schema:
            type: string
            enum:
              - FAILFAST
              - PERMISSIVE
              - DROPMALFORMED
              - SALVAGE
          in: query
          name: mode
          required: false
          description: What becomes of a record that cannot be converted. By default it fails the request.
        - schema:
            type: string
            enum:
              - json
              - proto
          in: query
          name: names
          required: false
          description: "Decode: lowerCamelCase or declared field names. Encode takes both."
        - schema:
            type: string
            enum:
              - string
              - number
          in: query
          name: int64
          required: false
          description: "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both."
        - schema:
            type: boolean
          in: query
          name: enums.as.ints
          required: false
          description: "Decode: print enum numbers instead of names."
        - schema:
            type: boolean
          in: query
          name: emit.default.values
          required: false
          description: "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives."
        - schema:
            type: boolean
          in: query
          name: ignore.unknown.fields
          required: false
          description: "Encode: skip unknown keys and unknown enum names."
        - schema:
            type: boolean
          in: query
          name: reject.unknown.fields
          required: false
          description: A field that the schema lacks makes the record malformed. In encode, that is the member
            `[@unknown]`.
        - schema:
            type: string
            enum:
              - skip
              - keep
          in: query
          name: unknown.fields
          required: false
          description: "Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of
            their message, which encode writes back."
        - schema:
            type: integer
            minimum: -1
            maximum: 10
            not:
              const: 0
          in: query
          name: recursive.fields.max.depth
          required: false
          description: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound."
        - schema:
            type: string
            maxLength: 1048576
          in: query
          name: columns
          required: false
          description: "Which fields, in which order, of which type: `id BIGINT, address.city`."
        - schema:
            type: string
            maxLength: 8192
          in: query
          name: bytes.fields
          required: false
          description: "What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`."
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: "Encode: also take times, enum names and bools as people type them, and what Go's encoding/json
            prints, if they have one meaning."
        - schema:
            type: string
            enum:
              - error
              - drop
              - default
          in: query
          name: null.elements
          required: false
          description: "Encode: a null inside an array fails, is left out, or becomes the type's default."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: protobuf.write-null-string-literal
          required: false
          description: "Encode: what a null string inside an array or map becomes."
        - schema:
            type: boolean
          in: query
          name: protobuf.read-default-values
          required: false
          description: "Decode, `flink` and `feathub`: absent fields read as defaults."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-default-values
          required: false
          description: "Decode, `flink-pb`: absent proto2 fields are null."
        - schema:
            type: boolean
          in: query
          name: convert.any.fields.to.json
          required: false
          description: "Row dialects: an Any is a string that holds its ProtoJSON."
        - schema:
            type: boolean
          in: query
          name: upcast.unsigned.ints
          required: false
          description: "Row dialects: uint32 and uint64 stay positive."
        - schema:
            type: boolean
          in: query
          name: unwrap.primitive.wrapper.types
          required: false
          description: "Row dialects: the nine wrappers are their scalar."
        - schema:
            type: boolean
          in: query
          name: retain.empty.message.types
          required: false
          description: "`spark`: an empty message stays, with one dummy column."
        - schema:
            type: boolean
          in: query
          name: extensions
          required: false
          description: "Row dialects: proto2 extensions are columns too, after the declared fields."
        - schema:
            type: string
            enum:
              - error
              - replace
          in: query
          name: invalid.utf8
          required: false
          description: "Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By
            default, row dialects replace wherever Java does not validate."
        - schema:
            type: string
            enum:
              - json
              - number
          in: query
          name: field.order
          required: false
          description: "Encode: write fields in the order of the JSON, or of their numbers."
        - schema:
            type: string
            enum:
              - microseconds
              - nanoseconds
          in: query
          name: time.unit
          required: false
          description: "What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a
            Duration."
        - schema:
            type: boolean
          in: query
          name: report
          required: false
          description: "Decode: wrap each record with its number, its errors and its unknown fields."
        - schema:
            type: string
            enum:
              - binary
              - base64
              - hex
              - literal
              - latin1
              - text
          in: query
          name: encoding
          required: false
          description: "How the Protobuf side is written: decode's payload, encode's result."
        - schema:
            type: string
            enum:
              - none
              - gzip
              - zlib
              - zstd
              - snappy
          in: query
          name: compression
          required: false
          description: How the Protobuf side is compressed.
        - schema:
            type: string
            enum:
              - payload
              - record
          in: query
          name: compression.scope
          required: false
          description: Whether the compression lies around the whole payload, or around each record inside its framing.
            With `framing=lines` it is always each record.
        - schema:
            type: string
            enum:
              - none
              - delimited
              - length32
              - length32le
              - length16
              - length16le
              - grpc
              - tfrecord
              - kpl
              - separated
              - lines
              - confluent
          in: query
          name: framing
          required: false
          description: How records are set apart on the Protobuf side.
        - schema:
            type: string
            maxLength: 256
          in: query
          name: separator
          required: false
          description: The bytes after each record, with escapes such as `\n` and `\x1e`.
        - schema:
            type: string
            enum:
              - none
              - confluent
              - glue
              - apicurio
              - k8s
              - confluent-id
              - confluent-indexes
              - glue-index
          in: query
          name: header
          required: false
          description: What stands before the message in each record.
        - schema:
            type: integer
            minimum: 0
            maximum: 4294967295
          in: query
          name: confluent.id
          required: false
          description: "Encode: the schema id to write in a Confluent header."
        - schema:
            type: string
            maxLength: 36
          in: query
          name: confluent.guid
          required: false
          description: "Encode: the schema's GUID, to write in place of its id."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: confluent.header
          required: false
          description: "Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header
            before them."
        - schema:
            type: string
            enum:
              - skip-maps
              - count-maps
          in: query
          name: confluent.indexes
          required: false
          description: Whether a Confluent header's indexes count map entries among the nested messages, as Python's
            client does. By default they count what the schema's text declares, unless a record fits only the
            other message.
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.registry.context
          required: false
          description: "The context of the schema registry that ids and subjects belong to: `.prod`."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: data.column
          required: false
          description: The input is records (JSON, CSV or a table) with the message at this path, such as
            `Records.kinesis.data`. All else in them is kept.
        - schema:
            type: string
            enum:
              - json
              - ndjson
              - arrow
              - arrow-file
              - parquet
          in: query
          name: rows
          required: false
          description: "How the rows are written: decode's result, encode's input or, with `data.column`, the result of
            both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by
            the content."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: type.column
          required: false
          description: "Decode: add a first column of this name, with each record's full message name."
        - schema:
            type: string
            maxLength: 255
          in: query
          name: schema.column
          required: false
          description: "Decode: add a column of this name, with the id of each record's schema."
        - schema:
            type: string
            maxLength: 1024
          in: query
          name: record.type
          required: false
          description: "Decode: take only the records whose `header` names this message, and count the others."
        - schema:
            type: boolean
          in: query
          name: annotate
          required: false
          description: "Inspect: add each message's bytes and, given its schema, each field's name, type and place in
            the JSON."
        - schema:
            type: string
            maxLength: 4096
          in: query
          name: inspect.path
          required: false
          description: "Inspect with `annotate`: show a large message from this place in its JSON on, such as
            `orders[2000].items`."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.from
          required: false
          description: "Inspect: the number of the first record to show."
        - schema:
            type: integer
            minimum: 0
            maximum: 2147483647
          in: query
          name: inspect.count
          required: false
          description: "Inspect: how many records to show."
        - schema:
            type: boolean
          in: query
          name: ignore_parse_error
          required: false
          description: "Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: pb.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
        - schema:
            type: boolean
          in: query
          name: protobuf.ignore-parse-errors
          required: false
          description: "Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`."
      security:
        - key: []
        - {}
      x-group-parameters: true
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              description: An envelope. A conversion reads it only if the query has neither `message` nor `schema`.
              properties:
                message:
                  type: string
                schema:
                  type:
                    - string
                    - "null"
                descriptor:
                  type:
                    - string
                    - "null"
                  description: Anything that `POST /schemas` takes, in base64, or `.proto` text.
                options:
                  type: object
                  additionalProperties:
                    type:
                      - string
                      - number
                      - boolean
                      - "null"
            example:
              descriptor: syntax = "proto3"; message Person { string name = 1; }
              message: Person
              options:
                dialect: spark
          multipart/form-data:
            schema:
              type: object
              description: The parts are `message`, `schema` or any number of `descriptor`, each option.
              additionalProperties: true
      responses:
        "200":
          description: A JSON Schema (draft 2020-12), a value that encode accepts, or a list of columns.
          content:
            application/json:
              schema: {}
              example:
                type: object
                properties:
                  name:
                    type: string
            text/plain:
              schema:
                type: string
              example: "`name` STRING, `id` BIGINT"
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `RECURSIVE_SCHEMA`, `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /identify:
    post:
      operationId: identify
      summary: Find which message of a schema a payload is
      description: It takes the styles of `/decode`, without `message`, and finds the layers too. With no schema, it
        looks through the schema folder.
      parameters:
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
      security:
        - key: []
        - {}
      requestBody:
        required: false
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          multipart/form-data:
            schema:
              type: object
              description: The parts are `schema` or any number of `descriptor`, and the payload as `data`.
              additionalProperties: true
      responses:
        "200":
          description: Up to ten messages, the best first.
          content:
            application/json:
              schema:
                type: object
                required:
                  - candidates
                properties:
                  candidates:
                    type: array
                    items:
                      type: object
                      required:
                        - message
                        - file
                        - rank
                        - options
                        - evidence
                      properties:
                        message:
                          type: string
                        file:
                          type: string
                          description: The file that declares it, as `root` takes it.
                        rank:
                          type: integer
                          minimum: 0
                          description: From 1. Messages that fit equally well share one.
                        options:
                          type: object
                          additionalProperties:
                            type: string
                          description: The layers under which it fits.
                        evidence:
                          type: object
                          description: "Of the values that were looked at: how many fit their field, have none, or are unlikely for
                            theirs."
                          properties:
                            fitting:
                              type: integer
                              minimum: 0
                            unknown:
                              type: integer
                              minimum: 0
                            odd:
                              type: integer
                              minimum: 0
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /messages:
    get:
      operationId: listMessages
      summary: List the messages and methods of a schema, or else of the schema folder
      parameters:
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
      security:
        - key: []
        - {}
      responses:
        "200":
          description: Files need not compile together. `warnings` say what is left out.
          content:
            application/json:
              schema:
                type: object
                properties:
                  messages:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        file:
                          type: string
                      required:
                        - name
                        - file
                      additionalProperties: false
                  methods:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        request:
                          type: string
                        response:
                          type: string
                      required:
                        - name
                        - request
                        - response
                      additionalProperties: false
                  warnings:
                    type: array
                    items:
                      type: string
                required:
                  - messages
                  - methods
                  - warnings
                additionalProperties: false
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    post:
      operationId: listMessagesInline
      summary: The same, for a schema or a whole tree that is sent inline
      parameters:
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.
            Also `descFilePath`, `protobuf.jar_path`. In the query of a conversion, it makes the body the
            payload itself and not an envelope.
      security:
        - key: []
        - {}
      requestBody:
        required: false
        content:
          multipart/form-data:
            schema:
              type: object
              description: The parts are any number of `descriptor` and of `root`.
              additionalProperties: true
      responses:
        "200":
          description: Files need not compile together. `warnings` say what is left out.
          content:
            application/json:
              schema:
                type: object
                properties:
                  messages:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        file:
                          type: string
                      required:
                        - name
                        - file
                      additionalProperties: false
                  methods:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        request:
                          type: string
                        response:
                          type: string
                      required:
                        - name
                        - request
                        - response
                      additionalProperties: false
                  warnings:
                    type: array
                    items:
                      type: string
                required:
                  - messages
                  - methods
                  - warnings
                additionalProperties: false
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`, `REGISTRY_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /schemas:
    post:
      operationId: uploadSchema
      summary: Store a schema
      description: Takes a descriptor set or buf image (binary or JSON, also gzipped or in base64), `.proto` text,
        several `.proto` files as parts or in a zip or tar, a jar of generated classes, a schema registry's
        reply or a protobufjs bundle. The content tells which.
      parameters:
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: Compile only the file that has this message, and its imports.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: keep
          required: false
          description: "With `message` or `root`: also a message that an Any may hold, a file or a folder, and the
            extensions of them all. `*` keeps all that links."
      security:
        - key: []
        - {}
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          text/plain:
            schema:
              type: string
            example: syntax = "proto3"; message Person { string name = 1; }
          multipart/form-data:
            schema:
              type: object
              additionalProperties:
                type: string
                format: binary
      responses:
        "200":
          description: The schema was known.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SchemaSummary"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "201":
          description: The schema is new.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SchemaSummary"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "400":
          description: "`AMBIGUOUS_MESSAGE`, `INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    get:
      operationId: listSchemas
      summary: List the stored schemas
      parameters:
        - schema:
            type: integer
            minimum: 1
            maximum: 1000
            default: 100
          in: query
          name: limit
          required: false
          description: The most on a page.
        - schema:
            type: string
            pattern: ^[0-9a-f]{1,64}$
          in: query
          name: after
          required: false
          description: The `next` of the page before.
      security:
        - key: []
        - {}
      responses:
        "200":
          description: A page, in the order of the ids. `next` is null on the last.
          content:
            application/json:
              schema:
                type: object
                properties:
                  schemas:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        bytes:
                          type: integer
                          minimum: 0
                        createdAt:
                          type: string
                      required:
                        - id
                        - bytes
                        - createdAt
                      additionalProperties: false
                  next:
                    type:
                      - string
                      - "null"
                required:
                  - schemas
                  - next
                additionalProperties: false
              example:
                schemas:
                  - id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                    bytes: 412
                    createdAt: 2024-01-02T03:04:05.678Z
                next: null
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /schemas/check:
    post:
      operationId: checkSchema
      summary: Check a schema without storing it
      parameters:
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: Compile only the file that has this message, and its imports.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: keep
          required: false
          description: "With `message` or `root`: also a message that an Any may hold, a file or a folder, and the
            extensions of them all. `*` keeps all that links."
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: A stored schema, in place of an upload.
        - schema:
            type: string
            enum:
              - wire
              - json
              - none
            default: wire
          in: query
          name: compatibility
          required: false
          description: "What must keep working: binary data, that and JSON, or nothing."
        - schema:
            type: string
          in: query
          name: against
          required: false
          description: An id or a version, such as `orders@latest`, that it must not break.
      security:
        - key: []
        - {}
      requestBody:
        required: false
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          text/plain:
            schema:
              type: string
            example: syntax = "proto3"; message Person { string name = 1; }
          multipart/form-data:
            schema:
              type: object
              additionalProperties:
                type: string
                format: binary
      responses:
        "200":
          description: What storing it would give.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SchemaSummary"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "400":
          description: "`AMBIGUOUS_MESSAGE`, `INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: "`INCOMPATIBLE_SCHEMA`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /schemas/{id}:
    get:
      operationId: getSchema
      summary: List a schema's files and messages
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
          description: The schema's id, or a name with its version.
      security:
        - key: []
        - {}
      responses:
        "200":
          description: As the upload's reply.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SchemaSummary"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    delete:
      operationId: deleteSchema
      summary: Delete a schema
      description: Other replicas and workers stop using it within five seconds.
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
          description: The schema's id, or a name with its version.
      security:
        - key: []
        - {}
      responses:
        "204":
          description: The schema is deleted.
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: "`SCHEMA_IN_USE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /schemas/{id}/descriptor:
    get:
      operationId: getDescriptor
      summary: Download a schema
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
          description: The schema's id, or a name with its version.
      security:
        - key: []
        - {}
      responses:
        "200":
          description: The FileDescriptorSet, whose SHA-256 is the id.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            application/protobuf:
              schema:
                type: string
                format: binary
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /names/{name}:
    put:
      operationId: publishVersion
      summary: Make a schema the latest version of a name
      parameters:
        - schema:
            type: array
            items:
              type: string
          in: query
          name: root
          required: false
          description: A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.
        - schema:
            type: string
          in: query
          name: message
          required: false
          description: Compile only the file that has this message, and its imports.
        - schema:
            type: array
            items:
              type: string
          in: query
          name: keep
          required: false
          description: "With `message` or `root`: also a message that an Any may hold, a file or a folder, and the
            extensions of them all. `*` keeps all that links."
        - schema:
            type: string
          in: query
          name: schema
          required: false
          description: A stored schema, in place of an upload.
        - schema:
            type: string
            enum:
              - wire
              - json
              - none
            default: wire
          in: query
          name: compatibility
          required: false
          description: "What must keep working: binary data, that and JSON, or nothing."
        - schema:
            type: string
          in: path
          name: name
          required: true
          description: Up to 255 letters, digits and the characters `_`, `.` and `-`.
      security:
        - key: []
        - {}
      requestBody:
        required: false
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          text/plain:
            schema:
              type: string
            example: syntax = "proto3"; message Person { string name = 1; }
          multipart/form-data:
            schema:
              type: object
              additionalProperties:
                type: string
                format: binary
      responses:
        "200":
          description: It was the latest version already.
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                  version:
                    type: integer
                    minimum: 0
                  id:
                    type: string
                required:
                  - name
                  - version
                  - id
                additionalProperties: false
              example:
                name: orders
                version: 1
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
        "201":
          description: The version is new.
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                  version:
                    type: integer
                    minimum: 0
                  id:
                    type: string
                required:
                  - name
                  - version
                  - id
                additionalProperties: false
              example:
                name: orders
                version: 1
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
        "400":
          description: "`AMBIGUOUS_MESSAGE`, `INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: "`INCOMPATIBLE_SCHEMA`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    get:
      operationId: getName
      summary: List a name's versions
      parameters:
        - schema:
            type: string
          in: path
          name: name
          required: true
          description: "A name, or one of its versions: `orders@3`."
      security:
        - key: []
        - {}
      responses:
        "200":
          description: The latest version, or the one asked for, and all of them, the oldest first.
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                  version:
                    type: integer
                    minimum: 0
                  id:
                    type: string
                  versions:
                    type: array
                    items:
                      type: object
                      properties:
                        version:
                          type: integer
                          minimum: 0
                        id:
                          type: string
                        createdAt:
                          type: string
                      required:
                        - version
                        - id
                        - createdAt
                      additionalProperties: false
                required:
                  - name
                  - version
                  - id
                  - versions
                additionalProperties: false
              example:
                name: orders
                version: 1
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                versions:
                  - version: 1
                    id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                    createdAt: 2024-01-02T03:04:05.678Z
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    delete:
      operationId: deleteName
      summary: Delete a name, or one of its versions
      description: The schemas stay stored, and the numbers are never given again.
      parameters:
        - schema:
            type: string
          in: path
          name: name
          required: true
          description: "A name, or one of its versions: `orders@3`."
      security:
        - key: []
        - {}
      responses:
        "204":
          description: It is deleted.
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /names:
    get:
      operationId: listNames
      summary: List the names, each with its latest version
      parameters:
        - schema:
            type: integer
            minimum: 1
            maximum: 1000
            default: 100
          in: query
          name: limit
          required: false
          description: The most on a page.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.-]{0,254}$
          in: query
          name: after
          required: false
          description: The `next` of the page before.
      security:
        - key: []
        - {}
      responses:
        "200":
          description: A page, in the order of the names. `next` is null on the last.
          content:
            application/json:
              schema:
                type: object
                properties:
                  names:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        version:
                          type: integer
                          minimum: 0
                        id:
                          type: string
                        createdAt:
                          type: string
                      required:
                        - name
                        - version
                        - id
                        - createdAt
                      additionalProperties: false
                  next:
                    type:
                      - string
                      - "null"
                required:
                  - names
                  - next
                additionalProperties: false
              example:
                names:
                  - name: orders
                    version: 1
                    id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                    createdAt: 2024-01-02T03:04:05.678Z
                next: null
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /healthz:
    get:
      operationId: health
      summary: Whether the process is alive
      security: []
      responses:
        "200":
          description: It is.
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    const: ok
                required:
                  - status
                additionalProperties: false
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /readyz:
    get:
      operationId: readiness
      summary: Whether the service can take requests
      parameters:
        - schema:
            type: boolean
            default: true
          in: query
          name: store
          required: false
          description: Whether the store must answer too. Cached schemas convert without it.
      security: []
      responses:
        "200":
          description: It can.
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    const: ok
                required:
                  - status
                additionalProperties: false
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
      security: []
      responses:
        "200":
          description: Those of all workers together.
          content:
            text/plain:
              schema:
                type: string
              example: |
                protoshift_requests_total{route="/decode",status="200"} 42
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
servers:
  - url: .
    description: The service that this file came from.
