package dev.headgate.wire;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reading and writing of JSON values within stated limits, with errors that name the field. */
public final class Json {
    public static final int MAX_NESTING = 32;

    private static final MathContext SIX_DIGITS = new MathContext(6);

    private static final int DECIMALS = 6;

    /** A long's digits, a sign and a point. */
    private static final int LONGEST_DECIMAL = 21;

    private static final JsonFactory FACTORY = JsonFactory.builder()
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .disable(JsonFactory.Feature.CHARSET_DETECTION)
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
            .enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN)
            .build();

    /** Reads one value; the parser stands on its first token. */
    public interface Decoder<T> {
        T read(JsonParser in) throws IOException;
    }

    /** Writes one value. */
    public interface Encoder {
        void write(JsonGenerator out) throws IOException;
    }

    private Json() {}

    /** Reads UTF-8 that holds one object and nothing else. */
    public static <T> T readObject(byte[] bytes, int offset, int length, Decoder<T> decoder) {
        try (JsonParser in = FACTORY.createParser(bytes, offset, length)) {
            in.nextToken();
            expect(in, JsonToken.START_OBJECT, "the record", "a JSON object");
            T value = decoder.read(in);
            if (in.nextToken() != null) {
                throw new BadInputException("more text follows the JSON object");
            }
            return value;
        } catch (StreamConstraintsException e) {
            throw new BadInputException(
                    "JSON nested deeper than " + MAX_NESTING + " levels, or with an overlong token");
        } catch (JsonProcessingException e) {
            // Jackson's own message quotes the input, which may hold a client's address or a secret.
            throw new BadInputException("malformed JSON"
                    + (e.getLocation() == null
                            ? ""
                            : " at column " + e.getLocation().getColumnNr()));
        } catch (IOException e) {
            throw new BadInputException("not UTF-8 JSON");
        }
    }

    public static byte[] write(Encoder encoder) {
        return write(new ByteArrayOutputStream(256), encoder);
    }

    /** Of what {@link #tree} gives. */
    public static byte[] write(Map<String, Object> tree) {
        return write(out -> write(out, tree));
    }

    private static void write(JsonGenerator out, @Nullable Object value) throws IOException {
        if (value instanceof Map<?, ?> fields) {
            out.writeStartObject();
            for (Map.Entry<?, ?> field : fields.entrySet()) {
                out.writeFieldName(String.valueOf(field.getKey()));
                write(out, field.getValue());
            }
            out.writeEndObject();
        } else if (value instanceof List<?> elements) {
            out.writeStartArray();
            for (Object element : elements) {
                write(out, element);
            }
            out.writeEndArray();
        } else {
            out.writeObject(value instanceof String text ? Ranges.wellFormed(text) : value);
        }
    }

    /** Takes values, and writes each on a line, until there are no more or the text has reached about so many bytes. */
    static <T> byte[] lines(Iterator<T> values, int enough, Function<T, Encoder> encoders) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        return write(bytes, out -> {
            out.setRootValueSeparator(null);
            while (values.hasNext() && bytes.size() < enough) {
                encoders.apply(values.next()).write(out);
                out.writeRaw('\n');
            }
        });
    }

    private static byte[] write(ByteArrayOutputStream bytes, Encoder encoder) {
        try (JsonGenerator out = FACTORY.createGenerator(bytes)) {
            encoder.write(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Moves to the value of the object's next field that is not null, and gives its name; null at the end. */
    public static @Nullable String nextField(JsonParser in) throws IOException {
        String name = in.nextFieldName();
        while (name != null && in.nextToken() == JsonToken.VALUE_NULL) {
            name = in.nextFieldName();
        }
        return name;
    }

    public static void expect(JsonParser in, JsonToken token, String field, String kind) {
        if (in.currentToken() != token) {
            throw new BadInputException(field + " must be " + kind);
        }
    }

    public static <T> List<T> objects(JsonParser in, String field, Decoder<T> element) throws IOException {
        expect(in, JsonToken.START_ARRAY, field, "an array");
        List<T> values = new ArrayList<>();
        while (in.nextToken() != JsonToken.END_ARRAY) {
            expect(in, JsonToken.START_OBJECT, field, "an array of objects");
            values.add(element.read(in));
        }
        return List.copyOf(values);
    }

    /** An object as maps, lists, strings, numbers and booleans. Fields that are null are left out. */
    public static Map<String, Object> tree(JsonParser in) throws IOException {
        Map<String, Object> fields = new LinkedHashMap<>();
        for (String field = nextField(in); field != null; field = nextField(in)) {
            fields.put(field, value(in));
        }
        return fields;
    }

    private static Object value(JsonParser in) throws IOException {
        JsonToken token = in.currentToken();
        if (token == JsonToken.START_ARRAY) {
            List<Object> elements = new ArrayList<>();
            while (in.nextToken() != JsonToken.END_ARRAY) {
                elements.add(value(in));
            }
            return elements;
        }
        if (token == JsonToken.START_OBJECT) {
            return tree(in);
        }
        return token.isNumeric() ? in.getNumberValue() : token.isBoolean() ? in.getBooleanValue() : in.getText();
    }

    public static String text(JsonParser in, String field) throws IOException {
        expect(in, JsonToken.VALUE_STRING, field, "a string");
        return in.getText();
    }

    public static boolean flag(JsonParser in, String field) {
        if (!in.currentToken().isBoolean()) {
            throw new BadInputException(field + " must be true or false");
        }
        return in.currentToken() == JsonToken.VALUE_TRUE;
    }

    public static double number(JsonParser in, String field) throws IOException {
        if (!in.currentToken().isNumeric() || !Double.isFinite(in.getDoubleValue())) {
            throw new BadInputException(field + " must be a finite number");
        }
        return in.getDoubleValue();
    }

    static long count(JsonParser in, String field, long max) throws IOException {
        double value = number(in, field);
        if (value < 0 || value > (double) max || value != Math.rint(value)) {
            throw new BadInputException(field + " is " + value + ", not a whole number from 0 to " + max);
        }
        return (long) value;
    }

    public static int count(JsonParser in, String field) throws IOException {
        return (int) count(in, field, Integer.MAX_VALUE);
    }

    /** Writes a figure to six significant digits, or null if it is not finite. */
    public static void figure(JsonGenerator out, String field, double value) throws IOException {
        out.writeFieldName(field);
        figure(out, value);
    }

    public static void figure(JsonGenerator out, double value) throws IOException {
        if (!Double.isFinite(value)) {
            out.writeNull();
        } else if (value != 0 && Math.abs(value) < 1e-9) {
            out.writeNumber(new BigDecimal(value, SIX_DIGITS).toString());
        } else {
            out.writeNumber(new BigDecimal(value, SIX_DIGITS).stripTrailingZeros());
        }
    }

    /** Writes a time or duration to the microsecond, or nothing if it is NaN. */
    public static void seconds(JsonGenerator out, String field, double value) throws IOException {
        if (Double.isNaN(value)) {
            return;
        }
        long micros = Math.round(value * 1e6);
        if (micros % 1_000_000 == 0) {
            out.writeNumberField(field, micros / 1_000_000);
            return;
        }
        // A gate writes three of these for each request, which makes BigDecimal too costly.
        char[] text = new char[LONGEST_DECIMAL];
        int start = text.length;
        for (long rest = Math.abs(micros); rest > 0 || start > text.length - DECIMALS - 2; rest /= 10) {
            if (start == text.length - DECIMALS) {
                text[--start] = '.';
            }
            text[--start] = (char) ('0' + rest % 10);
        }
        if (micros < 0) {
            text[--start] = '-';
        }
        out.writeFieldName(field);
        out.writeNumber(text, start, text.length - start);
    }
}
