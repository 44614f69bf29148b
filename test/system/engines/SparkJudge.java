package engines;

import static engines.Attempts.attempt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JsonToStructs;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.expressions.json.StructsToJsonEvaluator;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.catalyst.util.IntervalStringStyles;
import org.apache.spark.sql.catalyst.util.IntervalUtils;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.protobuf.CatalystDataToProtobuf;
import org.apache.spark.sql.protobuf.ProtobufDataToCatalyst;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import scala.Option;
import scala.jdk.javaapi.CollectionConverters;

/** Evaluates Spark's own expressions a row at a time. judges.ts has the form of its jobs. */
public final class SparkJudge {
  private static final ObjectMapper JSON = new ObjectMapper();

  private SparkJudge() {}

  /** Takes the file of jobs, and the file for their results. */
  public static void main(String[] args) throws Exception {
    List<Object> results = new ArrayList<>();
    for (JsonNode job : JSON.readTree(Files.readAllBytes(Path.of(args[0])))) {
      results.add(attempt(() -> run(job)));
    }
    JSON.writeValue(Path.of(args[1]).toFile(), results);
  }

  private static Object run(JsonNode job) throws Exception {
    Map<String, String> given = new HashMap<>();
    job.get("options")
        .properties()
        .forEach(one -> given.put(one.getKey(), one.getValue().asText()));
    SQLConf.get()
        .setConfString(
            "spark.sql.function.protobufExtensions.enabled",
            given.getOrDefault("extensions", "false"));
    var options = scala.collection.immutable.Map.from(CollectionConverters.asScala(given));
    var set = Option.apply(job.get("set").binaryValue());
    String message = job.get("message").asText();
    String task = job.get("task").asText();
    DataType type = job.has("ddl") ? DataType.fromDDL(job.get("ddl").asText()) : null;
    Expression expression =
        switch (task) {
          case "decode" ->
              new ProtobufDataToCatalyst(input(DataTypes.BinaryType), message, set, options);
          case "encode" -> new CatalystDataToProtobuf(input(type), message, set, options);
          case "readJson" ->
              new JsonToStructs(
                  type, options, input(DataTypes.StringType), Option.apply("UTC"), true);
          default -> input(type);
        };
    DataType resultType = expression.dataType();
    List<Object> outcomes = new ArrayList<>();
    for (JsonNode value : job.get("inputs")) {
      var row = new GenericInternalRow(new Object[] {read(value)});
      outcomes.add(
          attempt(
              () ->
                  task.equals("writeJson")
                      ? "string:"
                          + new StructsToJsonEvaluator(options, type, Option.apply("Europe/Berlin"))
                              .evaluate(expression.eval(row))
                      : write(expression.eval(row), resultType)));
    }
    return Map.of(
        "type",
        resultType.catalogString(),
        "typeOfDdl",
        type == null ? "" : type.catalogString(),
        "json",
        resultType.json(),
        "outcomes",
        outcomes);
  }

  private static Expression input(DataType type) {
    return new BoundReference(0, type, true);
  }

  private static Object write(Object value, DataType type) {
    if (value == null) {
      return null;
    } else if (type instanceof StructType struct) {
      Map<String, Object> row = new LinkedHashMap<>();
      for (int index = 0; index < struct.size(); index++) {
        row.put(
            struct.fields()[index].name(),
            writeAt((SpecializedGetters) value, index, struct.fields()[index].dataType()));
      }
      return row;
    } else if (type instanceof ArrayType array) {
      return writeAll((ArrayData) value, array.elementType());
    } else if (type instanceof MapType map) {
      MapData data = (MapData) value;
      return Map.of(
          "@keys",
          writeAll(data.keyArray(), map.keyType()),
          "@values",
          writeAll(data.valueArray(), map.valueType()));
    }
    String name = type.typeName().split("[ (]")[0];
    return name + ":" + textOf(value, name);
  }

  private static Object textOf(Object value, String type) {
    return switch (type) {
      case "binary" -> Base64.getEncoder().encodeToString((byte[]) value);
      case "float" -> (double) (Float) value;
      case "timestamp" -> value + ":" + DateTimeUtils.microsToInstant((Long) value);
      case "interval" ->
          value
              + ":"
              + IntervalUtils.toDayTimeIntervalString(
                  (Long) value, IntervalStringStyles.ANSI_STYLE(), (byte) 0, (byte) 3);
      default -> value;
    };
  }

  private static Object writeAt(SpecializedGetters values, int index, DataType type) {
    return values.isNullAt(index) ? null : write(values.get(index, type), type);
  }

  private static List<Object> writeAll(ArrayData values, DataType type) {
    List<Object> list = new ArrayList<>();
    for (int index = 0; index < values.numElements(); index++) {
      list.add(writeAt(values, index, type));
    }
    return list;
  }

  private static Object read(JsonNode node) {
    if (node.has("@keys")) {
      return new ArrayBasedMapData(
          (ArrayData) read(node.get("@keys")), (ArrayData) read(node.get("@values")));
    } else if (node.isContainerNode()) {
      List<Object> values = new ArrayList<>();
      node.forEach(member -> values.add(read(member)));
      return node.isArray()
          ? new GenericArrayData(values.toArray())
          : new GenericInternalRow(values.toArray());
    } else if (node.isNull()) {
      return null;
    }
    String[] parts = node.asText().split(":", 2);
    return switch (parts[0]) {
      case "boolean" -> Boolean.valueOf(parts[1]);
      case "byte" -> Byte.valueOf(parts[1]);
      case "short" -> Short.valueOf(parts[1]);
      case "integer" -> Integer.valueOf(parts[1]);
      case "float" -> Float.valueOf(parts[1]);
      case "double" -> Double.valueOf(parts[1]);
      case "decimal" -> Decimal.apply(new BigDecimal(parts[1]));
      case "string" -> UTF8String.fromString(parts[1]);
      case "binary" -> Base64.getDecoder().decode(parts[1]);
      default -> Long.valueOf(parts[1].split(":")[0]);
    };
  }
}
