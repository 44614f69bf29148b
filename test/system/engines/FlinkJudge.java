package engines;

import static engines.Attempts.attempt;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.serialization.DeserializationSchema;
import org.apache.flink.formats.common.TimestampFormat;
import org.apache.flink.formats.json.JsonRowDataDeserializationSchema;
import org.apache.flink.formats.protobuf.PbFormatConfig;
import org.apache.flink.formats.protobuf.deserialize.PbRowDataDeserializationSchema;
import org.apache.flink.formats.protobuf.serialize.PbRowDataSerializationSchema;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.ObjectMapper;
import org.apache.flink.table.data.ArrayData;
import org.apache.flink.table.data.GenericArrayData;
import org.apache.flink.table.data.GenericMapData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.MapData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.runtime.typeutils.InternalTypeInfo;
import org.apache.flink.table.types.logical.ArrayType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.MapType;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.types.logical.utils.LogicalTypeParser;

/** Calls Flink's own formats with no cluster. judges.ts has the form of its jobs. */
public final class FlinkJudge {
  private static final ObjectMapper JSON = new ObjectMapper();

  private FlinkJudge() {}

  /** Takes the file of jobs, and the file for their results. */
  public static void main(String[] args) throws Exception {
    List<Object> results = new ArrayList<>();
    for (JsonNode job : JSON.readTree(Files.readAllBytes(Path.of(args[0])))) {
      results.add(attempt(() -> run(job)));
    }
    JSON.writeValue(Path.of(args[1]).toFile(), results);
  }

  private static Object run(JsonNode job) throws Exception {
    JsonNode options = job.get("options");
    var config =
        new PbFormatConfig(
            job.get("className").asText(),
            options.path("protobuf.ignore-parse-errors").asBoolean()
                || options.path("ignore_parse_error").asBoolean(),
            options.path("protobuf.read-default-values").asBoolean(),
            options.path("protobuf.write-null-string-literal").asText());
    var type =
        (RowType)
            LogicalTypeParser.parse(
                "ROW<" + job.get("ddl").asText() + ">", FlinkJudge.class.getClassLoader());
    List<Object> outcomes = new ArrayList<>();
    String task = job.get("task").asText();
    if (task.equals("encode")) {
      var writer = new PbRowDataSerializationSchema(type, config);
      writer.open(null);
      for (JsonNode row : job.get("inputs")) {
        outcomes.add(attempt(() -> write(writer.serialize((RowData) read(row)), null)));
      }
      return Map.of("outcomes", outcomes);
    }
    DeserializationSchema<RowData> reader =
        task.equals("decode")
            ? new PbRowDataDeserializationSchema(type, InternalTypeInfo.of(type), config)
            : new JsonRowDataDeserializationSchema(
                type, InternalTypeInfo.of(type), false, false, TimestampFormat.ISO_8601);
    reader.open(null);
    for (JsonNode input : job.get("inputs")) {
      byte[] bytes =
          read(input) instanceof byte[] binary
              ? binary
              : read(input).toString().getBytes(StandardCharsets.UTF_8);
      outcomes.add(attempt(() -> write(reader.deserialize(bytes), type)));
    }
    return Map.of("outcomes", outcomes);
  }

  private static Object write(Object value, LogicalType type) {
    if (value == null) {
      return null;
    } else if (value instanceof byte[] bytes) {
      return "binary:" + Base64.getEncoder().encodeToString(bytes);
    } else if (type instanceof RowType struct) {
      Map<String, Object> row = new LinkedHashMap<>();
      for (int index = 0; index < struct.getFieldCount(); index++) {
        Object field = ((GenericRowData) value).getField(index);
        row.put(struct.getFieldNames().get(index), write(field, struct.getTypeAt(index)));
      }
      return row;
    } else if (type instanceof ArrayType array) {
      return writeAll((ArrayData) value, array.getElementType());
    } else if (type instanceof MapType map) {
      MapData data = (MapData) value;
      return Map.of(
          "@keys",
          writeAll(data.keyArray(), map.getKeyType()),
          "@values",
          writeAll(data.valueArray(), map.getValueType()));
    } else if (value instanceof Float single) {
      return "float:" + (double) single;
    }
    String name =
        value instanceof StringData
            ? "String"
            : value.getClass().getSimpleName().replace("Data", "");
    return name.toLowerCase() + ":" + value;
  }

  private static List<Object> writeAll(ArrayData values, LogicalType type) {
    List<Object> list = new ArrayList<>();
    for (int index = 0; index < values.size(); index++) {
      list.add(write(ArrayData.createElementGetter(type).getElementOrNull(values, index), type));
    }
    return list;
  }

  private static Object read(JsonNode node) {
    if (node.has("@keys")) {
      Map<Object, Object> map = new LinkedHashMap<>();
      for (int index = 0; index < node.get("@keys").size(); index++) {
        map.put(read(node.get("@keys").get(index)), read(node.get("@values").get(index)));
      }
      return new GenericMapData(map);
    } else if (node.isContainerNode()) {
      List<Object> values = new ArrayList<>();
      node.forEach(member -> values.add(read(member)));
      return node.isArray()
          ? new GenericArrayData(values.toArray())
          : GenericRowData.of(values.toArray());
    } else if (node.isNull()) {
      return null;
    }
    String[] parts = node.asText().split(":", 2);
    return switch (parts[0]) {
      case "boolean" -> Boolean.valueOf(parts[1]);
      case "integer" -> Integer.valueOf(parts[1]);
      case "long" -> Long.valueOf(parts[1]);
      case "float" -> Float.valueOf(parts[1]);
      case "double" -> Double.valueOf(parts[1]);
      case "string" -> StringData.fromString(parts[1]);
      default -> Base64.getDecoder().decode(parts[1]);
    };
  }
}
