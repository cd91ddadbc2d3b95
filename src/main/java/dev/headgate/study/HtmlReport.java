package dev.headgate.study;

import static dev.headgate.page.Html.escape;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.page.Assets;
import java.util.List;

/** An analysis as one page that needs nothing else. */
public final class HtmlReport {
    private HtmlReport() {}

    public static String of(AnalysisReport report) {
        StringBuilder page = new StringBuilder("<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")
                .append(
                        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><title>Headgate analysis</title><style>")
                .append(Assets.styles())
                // Its tables are wider than the status page's.
                .append(".grid{grid-template-columns:repeat(auto-fit,minmax(min(100%,560px),1fr))}")
                .append("</style></head><body><header><h1>Headgate analysis</h1></header><main><p>")
                .append(escape(report.headline()))
                .append("</p>\n");
        for (Analysis node : report.nodes()) {
            page.append("<div class=\"grid\">");
            Section.of(node).forEach(section -> append(page, section));
            for (Plot plot : Plot.of(node)) {
                page.append("<section data-plot=\"")
                        .append(escape(new String(plot.json(), UTF_8)))
                        .append("\"></section>\n");
            }
            page.append("</div>\n");
        }
        page.append("<div class=\"grid\">");
        report.ending().forEach(section -> append(page, section));
        return page.append("</div>\n</main><script>")
                .append(Assets.charts())
                .append(
                        "\nfor (const box of document.querySelectorAll('[data-plot]')) chart(box, JSON.parse(box.dataset.plot));")
                .append("</script></body></html>\n")
                .toString();
    }

    private static void append(StringBuilder page, Section section) {
        page.append("<section><h2>").append(escape(section.title())).append("</h2>");
        for (TextTable table : section.tables()) {
            page.append("<div class=\"scroll\"><table>");
            String tag = "th";
            for (List<String> row : table.rows()) {
                page.append("<tr>");
                for (String cell : row) {
                    page.append('<')
                            .append(tag)
                            .append('>')
                            .append(escape(cell))
                            .append("</")
                            .append(tag)
                            .append('>');
                }
                page.append("</tr>\n");
                tag = "td";
            }
            page.append("</table></div>");
        }
        section.remarks()
                .forEach(remark -> page.append("<p>").append(escape(remark)).append("</p>"));
        page.append("</section>\n");
    }
}
