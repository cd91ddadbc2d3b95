package dev.headgate.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What one run of the program gave. */
record Command(int status, String out, String err) {

    static Command run(Object... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                Arrays.stream(args).map(Object::toString).toArray(String[]::new),
                Map.of(),
                new PrintWriter(out),
                new PrintWriter(err));
        return new Command(status, out.toString(), err.toString());
    }

    /** The first figure of this name in the JSON. */
    double figure(String name) {
        assertThat(status).as(err).isZero();
        Matcher figure = Pattern.compile("\"" + name + "\":([\\d.]+)").matcher(out);
        assertThat(figure.find()).as("%s in %s", name, out).isTrue();
        return Double.parseDouble(figure.group(1));
    }
}
