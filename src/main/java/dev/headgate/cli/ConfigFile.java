package dev.headgate.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import dev.headgate.ingest.Text;
import dev.headgate.wire.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A YAML file of settings. Its errors give a line and never a value, which may be a secret. */
final class ConfigFile {
    private static final int MAX_BYTES = 1 << 20;
    private static final int MAX_DEPTH = 8;

    /** A list has several values, and a mapping has each as {@code key=value}. */
    record Setting(String place, List<String> values) {}

    private ConfigFile() {}

    /** By flag name without its dashes. */
    static Map<String, Setting> read(Path path) {
        Map<String, Setting> settings = new LinkedHashMap<>();
        // Text pasted from a web page has no-break spaces for its indentation and after its colons.
        String text = Text.read(path.toString(), MAX_BYTES).replace('\u00a0', ' ');
        try (YAMLParser in = new YAMLFactory().createParser(text)) {
            JsonToken first = in.nextToken();
            if (first != null
                    && first != JsonToken.START_OBJECT
                    && first != JsonToken.VALUE_NULL
                    && !in.getText().isEmpty()) {
                throw new BadInputException(path + ": expected lines of the form 'slo: 250ms'");
            }
            while (first == JsonToken.START_OBJECT && in.nextToken() == JsonToken.FIELD_NAME) {
                String name = in.currentName()
                        .strip()
                        .replaceAll("(?<=[a-z])(?=[A-Z])|[_ ]", "-")
                        .toLowerCase(Locale.ROOT);
                Setting setting =
                        new Setting(path + ":" + in.currentTokenLocation().getLineNr(), new ArrayList<>());
                in.nextToken();
                collect(in, "", setting, 0);
                if (settings.put(name, setting) != null) {
                    throw new BadInputException(
                            setting.place() + ": " + BadInputException.quote(name) + " is set twice");
                }
            }
            if (in.nextToken() != null) {
                throw new BadInputException(
                        path + ":" + in.currentTokenLocation().getLineNr() + ": there is a second YAML document");
            }
        } catch (JsonProcessingException e) {
            throw new BadInputException(
                    path + (e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr())
                            + ": malformed YAML; check its indentation, tabs and quotes");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return settings;
    }

    private static void collect(YAMLParser in, String key, Setting setting, int depth) throws IOException {
        if (depth > MAX_DEPTH || in.isCurrentAlias()) {
            throw new BadInputException(
                    setting.place() + ": aliases, and nesting beyond " + MAX_DEPTH + " levels, are not read");
        }
        if (in.currentToken() == JsonToken.START_ARRAY) {
            while (in.nextToken() != JsonToken.END_ARRAY) {
                collect(in, key, setting, depth + 1);
            }
        } else if (in.currentToken() == JsonToken.START_OBJECT) {
            while (in.nextToken() == JsonToken.FIELD_NAME) {
                String inner = key.isEmpty() ? in.currentName() : key + "." + in.currentName();
                in.nextToken();
                collect(in, inner, setting, depth + 1);
            }
        } else if (in.currentToken() != JsonToken.VALUE_NULL) {
            setting.values().add(key.isEmpty() ? in.getText().strip() : key + "=" + in.getText());
        }
    }
}
