# Generated from the routes by `npm run generate`.
openapi: 3.1.0
info:
  title: protoshift
  version: 0.1.0
  description: Converts between Protobuf and JSON with schemas supplied at run time. Option keys ignore case and
    the characters `.`, `-` and `_`. Bodies may be compressed with gzip, deflate or br.
servers:
  - url: .
    description: The service that this file came from.
paths:
  /decode:
    post:
      operationId: decode
      summary: Convert Protobuf to JSON
      description: A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has
        `message` or `schema`, the body is the payload, whatever its Content-Type. Otherwise the body is a
        JSON envelope. So to send an envelope, put `message` and `schema` in it, and not in the query.
      requestBody:
        required: false
        content:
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
                  description: Anything that `POST /schemas` takes, in base64.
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
              schema: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
              message: Person
              options:
                dialect: spark
              data: CgNBZGE=
          multipart/form-data:
            schema:
              type: object
              required:
                - data
              properties:
                message:
                  type: string
                schema:
                  type: string
                descriptor:
                  type: array
                  items:
                    format: binary
                    contentMediaType: application/octet-stream
                data:
                  format: binary
                  contentMediaType: application/octet-stream
              additionalProperties:
                description: An option.
      responses:
        "200":
          description: "One value, or many as an array or, with `Accept: application/x-ndjson`, as lines."
          headers:
            Protoshift-Records:
              description: How many records were read.
              schema:
                type: integer
                minimum: 0
            Protoshift-Malformed:
              description: How many of them were dropped, nulled or salvaged.
              schema:
                type: integer
                minimum: 0
            Protoshift-Confluent-Id:
              description: With `framing=confluent`, the frame's schema id.
              schema:
                type: integer
                minimum: 0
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
        "204":
          description: The one record was dropped.
          headers:
            Protoshift-Records:
              description: How many records were read.
              schema:
                type: integer
                minimum: 0
            Protoshift-Malformed:
              description: How many of them were dropped, nulled or salvaged.
              schema:
                type: integer
                minimum: 0
            Protoshift-Confluent-Id:
              description: With `framing=confluent`, the frame's schema id.
              schema:
                type: integer
                minimum: 0
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `MALFORMED_PROTOBUF`, `UNKNOWN_FIELD`,
            `RECURSIVE_SCHEMA`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/message"
        - $ref: "#/components/parameters/schema"
        - $ref: "#/components/parameters/dialect"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/names"
        - $ref: "#/components/parameters/int64"
        - $ref: "#/components/parameters/enums.as.ints"
        - $ref: "#/components/parameters/emit.default.values"
        - $ref: "#/components/parameters/ignore.unknown.fields"
        - $ref: "#/components/parameters/reject.unknown.fields"
        - $ref: "#/components/parameters/recursive.fields.max.depth"
        - $ref: "#/components/parameters/columns"
        - $ref: "#/components/parameters/null.elements"
        - $ref: "#/components/parameters/protobuf.write-null-string-literal"
        - $ref: "#/components/parameters/protobuf.read-default-values"
        - $ref: "#/components/parameters/pb.ignore-default-values"
        - $ref: "#/components/parameters/convert.any.fields.to.json"
        - $ref: "#/components/parameters/upcast.unsigned.ints"
        - $ref: "#/components/parameters/unwrap.primitive.wrapper.types"
        - $ref: "#/components/parameters/retain.empty.message.types"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/framing"
        - $ref: "#/components/parameters/confluent.id"
        - $ref: "#/components/parameters/report"
        - $ref: "#/components/parameters/ignore_parse_error"
        - $ref: "#/components/parameters/pb.ignore-parse-errors"
        - $ref: "#/components/parameters/protobuf.ignore-parse-errors"
  /encode:
    post:
      operationId: encode
      summary: Convert JSON to Protobuf
      description: A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has
        `message` or `schema`, the body is the payload, whatever its Content-Type. Otherwise the body is a
        JSON envelope. So to send an envelope, put `message` and `schema` in it, and not in the query.
      requestBody:
        required: true
        content:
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
                  description: Anything that `POST /schemas` takes, in base64.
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
              schema: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
              message: Person
              options:
                dialect: spark
              data:
                name: Ada
          multipart/form-data:
            schema:
              type: object
              required:
                - data
              properties:
                message:
                  type: string
                schema:
                  type: string
                descriptor:
                  type: array
                  items:
                    format: binary
                    contentMediaType: application/octet-stream
                data:
                  format: binary
                  contentMediaType: application/octet-stream
              additionalProperties:
                description: An option.
      responses:
        "200":
          description: The bytes, or their text with `encoding` or `framing=lines`.
          headers:
            Protoshift-Records:
              description: How many records were read.
              schema:
                type: integer
                minimum: 0
            Protoshift-Malformed:
              description: How many of them were dropped, nulled or salvaged.
              schema:
                type: integer
                minimum: 0
            Protoshift-Confluent-Id:
              description: With `framing=confluent`, the frame's schema id.
              schema:
                type: integer
                minimum: 0
          content:
            application/protobuf:
              schema:
                format: binary
                contentMediaType: application/octet-stream
            text/plain:
              schema:
                type: string
              example: CgNBZGE=
        "204":
          description: The one record was null or was dropped.
          headers:
            Protoshift-Records:
              description: How many records were read.
              schema:
                type: integer
                minimum: 0
            Protoshift-Malformed:
              description: How many of them were dropped, nulled or salvaged.
              schema:
                type: integer
                minimum: 0
            Protoshift-Confluent-Id:
              description: With `framing=confluent`, the frame's schema id.
              schema:
                type: integer
                minimum: 0
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`, `AMBIGUOUS_MESSAGE`, `MALFORMED_JSON`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `INVALID_VALUE`, `UNKNOWN_FIELD`,
            `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/message"
        - $ref: "#/components/parameters/schema"
        - $ref: "#/components/parameters/dialect"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/names"
        - $ref: "#/components/parameters/int64"
        - $ref: "#/components/parameters/enums.as.ints"
        - $ref: "#/components/parameters/emit.default.values"
        - $ref: "#/components/parameters/ignore.unknown.fields"
        - $ref: "#/components/parameters/reject.unknown.fields"
        - $ref: "#/components/parameters/recursive.fields.max.depth"
        - $ref: "#/components/parameters/columns"
        - $ref: "#/components/parameters/null.elements"
        - $ref: "#/components/parameters/protobuf.write-null-string-literal"
        - $ref: "#/components/parameters/protobuf.read-default-values"
        - $ref: "#/components/parameters/pb.ignore-default-values"
        - $ref: "#/components/parameters/convert.any.fields.to.json"
        - $ref: "#/components/parameters/upcast.unsigned.ints"
        - $ref: "#/components/parameters/unwrap.primitive.wrapper.types"
        - $ref: "#/components/parameters/retain.empty.message.types"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/framing"
        - $ref: "#/components/parameters/confluent.id"
        - $ref: "#/components/parameters/report"
        - $ref: "#/components/parameters/ignore_parse_error"
        - $ref: "#/components/parameters/pb.ignore-parse-errors"
        - $ref: "#/components/parameters/protobuf.ignore-parse-errors"
  /inspect:
    post:
      operationId: inspect
      summary: Show a payload that has no schema
      description: Gives field numbers, wire types, offsets and plausible readings. Of a malformed payload it gives
        what can be read, and `error`.
      requestBody:
        required: false
        content:
          application/protobuf:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          multipart/form-data:
            schema:
              type: object
              required:
                - data
              properties:
                data:
                  format: binary
                  contentMediaType: application/octet-stream
      responses:
        "200":
          description: One tree, or one for each record.
          headers:
            Protoshift-Records:
              description: How many records were read.
              schema:
                type: integer
                minimum: 0
            Protoshift-Malformed:
              description: How many of them were dropped, nulled or salvaged.
              schema:
                type: integer
                minimum: 0
            Protoshift-Confluent-Id:
              description: With `framing=confluent`, the frame's schema id.
              schema:
                type: integer
                minimum: 0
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
              example:
                length: 5
                fields:
                  - number: 1
                    wireType: 2
                    offset: 0
                    length: 5
                    valueOffset: 2
                    readings:
                      string: Ada
            application/x-ndjson:
              schema:
                type: string
        "400":
          description: "`INVALID_REQUEST`, `INVALID_OPTION`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`MALFORMED_PROTOBUF`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The payload is not a valid message
                detail: The payload is not a valid message.
                code: MALFORMED_PROTOBUF
        "503":
          description: "`OVERLOADED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/framing"
  /describe:
    get:
      operationId: describe
      summary: Give decode's result type, or an example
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
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `RECURSIVE_SCHEMA`, `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/as"
        - $ref: "#/components/parameters/message"
        - $ref: "#/components/parameters/schema"
        - $ref: "#/components/parameters/dialect"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/names"
        - $ref: "#/components/parameters/int64"
        - $ref: "#/components/parameters/enums.as.ints"
        - $ref: "#/components/parameters/emit.default.values"
        - $ref: "#/components/parameters/ignore.unknown.fields"
        - $ref: "#/components/parameters/reject.unknown.fields"
        - $ref: "#/components/parameters/recursive.fields.max.depth"
        - $ref: "#/components/parameters/columns"
        - $ref: "#/components/parameters/null.elements"
        - $ref: "#/components/parameters/protobuf.write-null-string-literal"
        - $ref: "#/components/parameters/protobuf.read-default-values"
        - $ref: "#/components/parameters/pb.ignore-default-values"
        - $ref: "#/components/parameters/convert.any.fields.to.json"
        - $ref: "#/components/parameters/upcast.unsigned.ints"
        - $ref: "#/components/parameters/unwrap.primitive.wrapper.types"
        - $ref: "#/components/parameters/retain.empty.message.types"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/framing"
        - $ref: "#/components/parameters/confluent.id"
        - $ref: "#/components/parameters/report"
        - $ref: "#/components/parameters/ignore_parse_error"
        - $ref: "#/components/parameters/pb.ignore-parse-errors"
        - $ref: "#/components/parameters/protobuf.ignore-parse-errors"
    post:
      operationId: describeInline
      summary: The same, for a schema that is sent inline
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
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`, `MESSAGE_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`, `COLUMN_MISMATCH`, `RECURSIVE_SCHEMA`, `NON_STRUCT_TYPE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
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
                  description: Anything that `POST /schemas` takes, in base64.
                options:
                  type: object
                  additionalProperties:
                    type:
                      - string
                      - number
                      - boolean
                      - "null"
            example:
              schema: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
              message: Person
              options:
                dialect: spark
          multipart/form-data:
            schema:
              type: object
              properties:
                message:
                  type: string
                schema:
                  type: string
                descriptor:
                  type: array
                  items:
                    format: binary
                    contentMediaType: application/octet-stream
              additionalProperties:
                description: An option.
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/as"
        - $ref: "#/components/parameters/message"
        - $ref: "#/components/parameters/schema"
        - $ref: "#/components/parameters/dialect"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/names"
        - $ref: "#/components/parameters/int64"
        - $ref: "#/components/parameters/enums.as.ints"
        - $ref: "#/components/parameters/emit.default.values"
        - $ref: "#/components/parameters/ignore.unknown.fields"
        - $ref: "#/components/parameters/reject.unknown.fields"
        - $ref: "#/components/parameters/recursive.fields.max.depth"
        - $ref: "#/components/parameters/columns"
        - $ref: "#/components/parameters/null.elements"
        - $ref: "#/components/parameters/protobuf.write-null-string-literal"
        - $ref: "#/components/parameters/protobuf.read-default-values"
        - $ref: "#/components/parameters/pb.ignore-default-values"
        - $ref: "#/components/parameters/convert.any.fields.to.json"
        - $ref: "#/components/parameters/upcast.unsigned.ints"
        - $ref: "#/components/parameters/unwrap.primitive.wrapper.types"
        - $ref: "#/components/parameters/retain.empty.message.types"
        - $ref: "#/components/parameters/encoding"
        - $ref: "#/components/parameters/framing"
        - $ref: "#/components/parameters/confluent.id"
        - $ref: "#/components/parameters/report"
        - $ref: "#/components/parameters/ignore_parse_error"
        - $ref: "#/components/parameters/pb.ignore-parse-errors"
        - $ref: "#/components/parameters/protobuf.ignore-parse-errors"
  /schemas:
    post:
      operationId: uploadSchema
      summary: Store a schema
      description: Takes a descriptor set or buf image (binary or JSON, also gzipped or in base64), `.proto` text,
        several `.proto` files as parts or in a zip, or a jar of generated classes. The content tells which.
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          text/plain:
            schema:
              type: string
            example: |
              syntax = "proto3";
              message Person { string name = 1; }
          multipart/form-data:
            schema:
              type: object
              additionalProperties:
                format: binary
                contentMediaType: application/octet-stream
      responses:
        "200":
          description: The schema was known.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Schema"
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
                $ref: "#/components/schemas/Schema"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 403
                title: An admin key is needed
                detail: An admin key is needed.
                code: FORBIDDEN
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
    get:
      operationId: listSchemas
      summary: List the stored schemas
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
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The schema store cannot be reached
                detail: The schema store cannot be reached.
                code: STORE_UNAVAILABLE
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
  /schemas/check:
    post:
      operationId: checkSchema
      summary: Check a schema without storing it
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              format: binary
              contentMediaType: application/octet-stream
          text/plain:
            schema:
              type: string
            example: |
              syntax = "proto3";
              message Person { string name = 1; }
          multipart/form-data:
            schema:
              type: object
              additionalProperties:
                format: binary
                contentMediaType: application/octet-stream
      responses:
        "200":
          description: What storing it would give.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Schema"
              example:
                id: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
                files:
                  - person.proto
                messages:
                  - example.Person
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "413":
          description: "`LIMIT_EXCEEDED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 413
                title: A limit was exceeded
                detail: A limit was exceeded.
                code: LIMIT_EXCEEDED
        "422":
          description: "`INVALID_SCHEMA`, `MISSING_IMPORT`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 422
                title: The schema is not valid
                detail: The schema is not valid.
                code: INVALID_SCHEMA
        "503":
          description: "`OVERLOADED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security:
        - key: []
        - {}
  /schemas/{id}:
    get:
      operationId: getSchema
      summary: List a schema's files and messages
      responses:
        "200":
          description: As the upload's reply.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Schema"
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
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The schema store cannot be reached
                detail: The schema store cannot be reached.
                code: STORE_UNAVAILABLE
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/id"
    delete:
      operationId: deleteSchema
      summary: Delete a schema
      description: Other replicas and workers stop using it within five seconds.
      responses:
        "204":
          description: The schema is deleted.
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "403":
          description: "`FORBIDDEN`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 403
                title: An admin key is needed
                detail: An admin key is needed.
                code: FORBIDDEN
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The schema store cannot be reached
                detail: The schema store cannot be reached.
                code: STORE_UNAVAILABLE
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/id"
  /schemas/{id}/descriptor:
    get:
      operationId: getDescriptor
      summary: Download a schema
      responses:
        "200":
          description: The FileDescriptorSet, whose SHA-256 is the id.
          content:
            application/protobuf:
              schema:
                format: binary
                contentMediaType: application/octet-stream
        "401":
          description: "`UNAUTHENTICATED`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 401
                title: A valid key is needed
                detail: A valid key is needed.
                code: UNAUTHENTICATED
        "404":
          description: "`SCHEMA_NOT_FOUND`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 404
                title: No such schema
                detail: No such schema.
                code: SCHEMA_NOT_FOUND
        "503":
          description: "`STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The schema store cannot be reached
                detail: The schema store cannot be reached.
                code: STORE_UNAVAILABLE
      security:
        - key: []
        - {}
      parameters:
        - $ref: "#/components/parameters/id"
  /healthz:
    get:
      operationId: health
      summary: Whether the process is alive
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
              example:
                status: ok
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
      security: []
  /readyz:
    get:
      operationId: readiness
      summary: Whether the service can take requests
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
              example:
                status: ok
        "400":
          description: "`INVALID_REQUEST`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
        "503":
          description: "`OVERLOADED`, `STORE_UNAVAILABLE`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                status: 503
                title: The service is overloaded
                detail: The service is overloaded.
                code: OVERLOADED
      security: []
      parameters:
        - $ref: "#/components/parameters/store"
  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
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
              example:
                status: 400
                title: The request is not well formed
                detail: The request is not well formed.
                code: INVALID_REQUEST
      security: []
components:
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: Needed once the operator has set keys.
  parameters:
    message:
      name: message
      in: query
      description: A full name, a unique suffix or a Java class name. Also `messageName`, `protobuf.class_name`,
        `protobuf.message-class-name`, `pb.message-class-name`. In the query of a conversion, it makes the
        body the payload itself and not an envelope.
      schema:
        type: string
      example: Person
    schema:
      name: schema
      in: query
      description: An id, or a path in the schema folder. Also `descFilePath`, `protobuf.jar_path`. In the query of
        a conversion, it makes the body the payload itself and not an envelope.
      schema:
        type: string
      example: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
    dialect:
      name: dialect
      in: query
      description: A set of defaults. `protojson` is the canonical mapping; the others give that engine's rows.
      schema:
        type: string
        enum:
          - protojson
          - spark
          - flink
          - flink-pb
          - feathub
    mode:
      name: mode
      in: query
      description: A bad record fails the request, becomes `null`, is dropped, or has its bad fields set to `null`.
        Encode drops it in the last three.
      schema:
        type: string
        enum:
          - FAILFAST
          - PERMISSIVE
          - DROPMALFORMED
          - SALVAGE
    names:
      name: names
      in: query
      description: "Decode: lowerCamelCase or declared field names. Encode takes both."
      schema:
        type: string
        enum:
          - json
          - proto
    int64:
      name: int64
      in: query
      description: "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both."
      schema:
        type: string
        enum:
          - string
          - number
    enums.as.ints:
      name: enums.as.ints
      in: query
      description: "Decode: print enum numbers instead of names."
      schema:
        type: boolean
    emit.default.values:
      name: emit.default.values
      in: query
      description: "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives."
      schema:
        type: boolean
    ignore.unknown.fields:
      name: ignore.unknown.fields
      in: query
      description: "Encode: skip unknown keys and unknown enum names."
      schema:
        type: boolean
    reject.unknown.fields:
      name: reject.unknown.fields
      in: query
      description: "Decode: a field that the schema lacks makes the record malformed."
      schema:
        type: boolean
    recursive.fields.max.depth:
      name: recursive.fields.max.depth
      in: query
      description: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound."
      schema:
        type: integer
        minimum: -1
        maximum: 10
        not:
          const: 0
    columns:
      name: columns
      in: query
      description: "Which fields, in which order, of which type: `id BIGINT, address.city`."
      schema:
        type: string
        maxLength: 1048576
    null.elements:
      name: null.elements
      in: query
      description: "Encode: a null inside an array fails, is left out, or becomes the type's default."
      schema:
        type: string
        enum:
          - error
          - drop
          - default
    protobuf.write-null-string-literal:
      name: protobuf.write-null-string-literal
      in: query
      description: "Encode: what a null string inside an array or map becomes."
      schema:
        type: string
        maxLength: 1024
    protobuf.read-default-values:
      name: protobuf.read-default-values
      in: query
      description: "Decode, `flink` and `feathub`: absent fields read as defaults."
      schema:
        type: boolean
    pb.ignore-default-values:
      name: pb.ignore-default-values
      in: query
      description: "Decode, `flink-pb`: absent proto2 fields are null."
      schema:
        type: boolean
    convert.any.fields.to.json:
      name: convert.any.fields.to.json
      in: query
      description: "Row dialects: an Any is a string that holds its ProtoJSON."
      schema:
        type: boolean
    upcast.unsigned.ints:
      name: upcast.unsigned.ints
      in: query
      description: "Row dialects: uint32 and uint64 stay positive."
      schema:
        type: boolean
    unwrap.primitive.wrapper.types:
      name: unwrap.primitive.wrapper.types
      in: query
      description: "Row dialects: the nine wrappers are their scalar."
      schema:
        type: boolean
    retain.empty.message.types:
      name: retain.empty.message.types
      in: query
      description: "`spark`: an empty message stays, with one dummy column."
      schema:
        type: boolean
    encoding:
      name: encoding
      in: query
      description: "How the Protobuf side is spelled: decode's payload, encode's reply."
      schema:
        type: string
        enum:
          - binary
          - base64
          - hex
    framing:
      name: framing
      in: query
      description: How records are set apart on the Protobuf side.
      schema:
        type: string
        enum:
          - none
          - delimited
          - grpc
          - lines
          - confluent
    confluent.id:
      name: confluent.id
      in: query
      description: "Encode: the schema id to write with `framing=confluent`."
      schema:
        type: integer
        minimum: 0
        maximum: 4294967295
    report:
      name: report
      in: query
      description: "Decode: wrap each record with its number, its errors and its unknown fields."
      schema:
        type: boolean
    ignore_parse_error:
      name: ignore_parse_error
      in: query
      description: True is `mode=SALVAGE`, false is `mode=FAILFAST`.
      schema:
        type: boolean
    pb.ignore-parse-errors:
      name: pb.ignore-parse-errors
      in: query
      description: True is `mode=DROPMALFORMED`, false is `mode=FAILFAST`.
      schema:
        type: boolean
    protobuf.ignore-parse-errors:
      name: protobuf.ignore-parse-errors
      in: query
      description: True is `mode=DROPMALFORMED`, false is `mode=FAILFAST`.
      schema:
        type: boolean
    as:
      name: as
      in: query
      description: The format. A DDL implies its engine's dialect, unless one is given.
      schema:
        type: string
        enum:
          - json-schema
          - spark-ddl
          - flink-ddl
          - example
    limit:
      name: limit
      in: query
      description: The most schemas on a page.
      schema:
        type: integer
        minimum: 1
        maximum: 1000
        default: 100
    after:
      name: after
      in: query
      description: The `next` of the page before.
      schema:
        type: string
        pattern: ^[0-9a-f]{1,64}$
    id:
      name: id
      in: path
      required: true
      description: The schema's id.
      schema:
        type: string
      example: 9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c9f2c
    store:
      name: store
      in: query
      description: Whether the store must answer too. Cached schemas convert without it.
      schema:
        type: boolean
        default: true
  schemas:
    Schema:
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
        candidates:
          type: array
          items:
            type: string
        missing:
          type: array
          items:
            type: string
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
        fields:
          type: array
          items:
            $ref: "#/components/schemas/InspectedField"
        truncated:
          const: true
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
            detail:
              type: string
            offset:
              type: integer
              minimum: 0
            hint:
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
        fields:
          type: array
          items:
            $ref: "#/components/schemas/InspectedField"
        truncated:
          const: true
      required:
        - number
        - wireType
        - offset
        - length
        - valueOffset
        - readings
      additionalProperties: false
