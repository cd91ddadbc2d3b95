package dev.headgate.ingest;

import dev.headgate.ingest.format.Hints;
import java.util.List;
import java.util.Map;

/**
 * One request in each format: alice at 203.0.113.9 asks for {@code GET /items/42?token=secret} at 14:13:20.250 UTC on
 * 21 September 2026, and gets 512 bytes two seconds later.
 *
 * @param header the lines above the request, if any
 * @param step to which the format cuts its stamp
 */
record Sample(String name, Hints hints, String header, String line, String node, double step) {
    static final double ARRIVAL = 1_790_000_000.25;
    static final String PRIVATE = "(?s).*(203\\.0\\.113|alice|token|secret).*";

    private static final String REQUEST = "\"GET /items/42?token=secret HTTP/1.1\"";
    static final String AT_START = "203.0.113.9 - alice [21/Sep/2026:14:13:20 +0000] " + REQUEST + " 200 512";
    static final String AT_END = "203.0.113.9 - alice [21/Sep/2026:16:13:22 +0200] " + REQUEST + " 200 512";
    static final String AGENT = " \"https://shop.example/?token=secret\" \"probe/1.000 (\\\"x\\\" 7)\"";
    static final String NGINX = AT_END + AGENT + " 2.000";
    static final String INGRESS =
            AT_END + AGENT + " 81 2.000 [shop-web-80] [] 10.0.0.4:80, 10.0.0.5:80 0, 512 0.5, 1.5 502, 200 ab12";
    static final String HAPROXY =
            "203.0.113.9:4711 [21/Sep/2026:14:13:20.245] front~ shop/web1 5/0/1/1990/2005 200 512 - - ---- 3/3/2/1/0 0/0 {shop.example} "
                    + REQUEST;
    static final String ALB =
            "https 2026-09-21T14:13:22.250000Z app/shop/1f 203.0.113.9:4711 10.0.0.5:80 0.001 1.998 0.001 200 200 81 512 \"GET https://shop.example:443/items/42?token=secret HTTP/1.1\" \"probe\" AES TLSv1.2 arn:group \"Root=1\" \"shop.example\" \"arn:cert\" 0 2026-09-21T14:13:20.250000Z \"forward\" \"-\" \"-\"";
    static final String CADDY = json(
            "{'level':'info','ts':1790000002.250001,'logger':'http.log.access.log0','msg':'handled request','request':{'remote_ip':'203.0.113.9','method':'GET','host':'shop.example','uri':'/items/42?token=secret','headers':{'Date':['x']}},'user_id':'alice','duration':2.0,'size':512,'status':200}");
    static final String IIS_HEADER =
            "#Software: IIS\n#Fields: date time s-computername cs-method cs-uri-stem cs-uri-query cs-username c-ip sc-status sc-bytes time-taken x-forwarded-for\n";
    static final String IIS = "2026-09-21 14:13:22 WEB1 GET /items/42 token=secret alice 203.0.113.9 200 512 2000 -";

    static String json(String withApostrophes) {
        return withApostrophes.replace('\'', '"');
    }

    static String quoted(String line) {
        return "\"" + line.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + "\"";
    }

    private static Sample plain(String name, String line, String node, double step) {
        return new Sample(name, Hints.NONE, "", line, node, step);
    }

    private static Sample told(String name, String format, String layout, String line, double step) {
        return new Sample(name, Reading.server(format, layout), "", line, "default", step);
    }

    private static Sample wrapped(String name, String envelope, String node) {
        return plain(name, json(envelope).replace("LINE", quoted(NGINX + "\n")), node, 1);
    }

    static List<Sample> formats() {
        return List.of(
                plain("nginx", NGINX, "default", 1),
                plain("nginx, named times", AT_END + AGENT + " \"-\" rt=2.000 urt=\"1.900\"", "default", 1),
                plain("nginx, $msec at the end", NGINX + " 1790000002.250", "default", 1e-3),
                plain("ingress-nginx", INGRESS, "10.0.0.5:80", 1),
                plain("a unit in the line", AT_START + " - 2000.000 ms", "default", 1),
                told("Apache httpd", "apache", "", "shop.example:443 " + AT_START + AGENT + " 2000000", 1),
                told("Tomcat 9", "tomcat9", "", AT_END + " 2000", 1),
                plain("HAProxy", HAPROXY, "shop/web1", 1e-3),
                plain(
                        "Envoy",
                        "[2026-09-21T14:13:20.250Z] " + REQUEST
                                + " 200 - 0 512 2000 1990 \"203.0.113.9\" \"probe\" \"ab12\" \"shop.example\" \"10.0.0.5:80\"",
                        "10.0.0.5:80",
                        1e-3),
                plain(
                        "Istio",
                        "[2026-09-21T14:13:20.250Z] " + REQUEST
                                + " 200 - via_upstream - \"-\" 0 512 2000 1990 \"-\" \"probe\" \"ab12\" \"shop\" \"10.0.0.5:80\" inbound|80|| 127.0.0.6:1 10.0.0.5:80 203.0.113.9:4711 - default",
                        "10.0.0.5:80",
                        1e-3),
                plain(
                        "Envoy JSON",
                        json(
                                "{'start_time':'2026-09-21T14:13:20.250Z','method':'GET','path':'/items/42?token=secret','response_code':200,'response_flags':'-','bytes_sent':512,'duration':2000,'upstream_host':'10.0.0.5:80'}"),
                        "10.0.0.5:80",
                        1e-3),
                plain("AWS ALB", ALB, "10.0.0.5:80", 0),
                plain(
                        "AWS ELB",
                        "2026-09-21T14:13:20.250000Z shop 203.0.113.9:4711 10.0.0.5:80 0.00005 1.9999 0.00005 200 200 0 512 "
                                + REQUEST + " \"probe\" - -",
                        "10.0.0.5:80",
                        0),
                plain("Caddy", CADDY, "default", 0),
                plain(
                        "Traefik",
                        AT_START + " \"-\" \"-\" 17 \"shop@docker\" \"http://10.0.0.5:80\" 2000ms",
                        "10.0.0.5:80",
                        1),
                plain(
                        "Traefik JSON",
                        json(
                                "{'ClientHost':'203.0.113.9','ClientUsername':'alice','DownstreamContentSize':512,'DownstreamStatus':200,'Duration':2000000000,'RequestMethod':'GET','RequestPath':'/items/42?token=secret','ServiceAddr':'10.0.0.5:80','StartUTC':'2026-09-21T14:13:20.250000001Z','level':'info','msg':'','time':'2026-09-21T14:13:22Z'}"),
                        "10.0.0.5:80",
                        0),
                new Sample("IIS", Hints.NONE, IIS_HEADER, IIS, "WEB1", 1),
                new Sample(
                        "W3C with quoted fields",
                        Hints.NONE,
                        "#Fields: date time cs-method cs-uri cs(User-Agent) sc-status bytes time-taken\n",
                        "2026-09-21 14:13:22 GET /items/42?token=secret \"a probe\" 200 512 2.000",
                        "default",
                        1),
                new Sample(
                        "W3C with tabs",
                        Hints.NONE,
                        "#Fields: date time x-edge-location sc-bytes c-ip cs-method cs-uri-stem sc-status time-taken\n",
                        "2026-09-21\t14:13:22\tAMS\t512\t203.0.113.9\tGET\t/items/42\t200\t2.000",
                        "default",
                        1),
                plain(
                        "nginx JSON beside a shipper's stamp",
                        json(
                                "{'@timestamp':'2026-09-21T14:20:00.000Z','time_local':'21/Sep/2026:14:13:22 +0000','msec':'1790000002.250','request':'GET /items/42?token=secret HTTP/1.1','status':'200','body_bytes_sent':'512','request_time':'2.000'}"),
                        "default",
                        1e-3),
                plain(
                        "an application's JSON",
                        json(
                                "{'level':'info','message':'done','timestamp':1790000002250,'method':'get','url':'/items/42?token=secret','status':200,'bytes':512,'duration_ms':2000}"),
                        "default",
                        1e-3),
                new Sample(
                        "TSV",
                        Hints.NONE,
                        "Start Time\tMethod\tURL\tStatus\tSize\tLatency (ms)\n",
                        "2026-09-21 14:13:20.250\tGET\t/items/42?token=secret\t200\t512\t2000",
                        "default",
                        1e-3),
                new Sample(
                        "CSV with a mapping",
                        Reading.columns(Map.of("arrival", "when", "route", "page", "run", "spent_us")),
                        "when,user,verb,page,bytes,spent_us\n",
                        "1790000000250000000,alice,GET,/items/42?token=secret,512,2000000",
                        "default",
                        0),
                told(
                        "log_format",
                        "",
                        "log_format timed '$remote_addr $time_local $msec '\n    '\"$request\" $status $body_bytes_sent took=$request_time';",
                        "203.0.113.9 21/Sep/2026:14:13:22 +0000 1790000002.250 " + REQUEST + " 200 512 took=2.000",
                        1e-3),
                told(
                        "log_format as JSON",
                        "",
                        "log_format j escape=json '{\"t\":$msec,\"r\":\"$request\",\"b\":$bytes_sent,\"d\":$request_time}';",
                        "{\"t\":1790000002.250,\"r\":" + REQUEST + ",\"b\":512,\"d\":2.000}",
                        1e-3),
                told(
                        "LogFormat",
                        "",
                        "LogFormat \"%h %l %u %t \\\"%r\\\" %>s %b %T/%D\" timed",
                        AT_START + " 1/2000000",
                        1),
                told(
                        "LogFormat with a split stamp",
                        "",
                        "%a [%{%d/%b/%Y %T}t.%{msec_frac}t %{%z}t] %m %U%q %s %B %{ms}T",
                        "203.0.113.9 [21/Sep/2026 16:13:20.250 +0200] GET /items/42?token=secret 200 512 2000",
                        1e-3),
                new Sample(
                        "HAProxy's log-format",
                        Reading.server(
                                "",
                                "log-format \"%ci:%cp [%tr] %ft %b/%s %TR/%Tw/%Tc/%Tr/%Ta %ST %B %CC %CS %tsc %ac/%fc/%bc/%sc/%rc %sq/%bq %hr %hs %{+Q}r\""),
                        "",
                        HAPROXY,
                        "shop/web1",
                        1e-3));
    }

    static List<Sample> wrappers() {
        return List.of(
                wrapped(
                        "Vector",
                        "{'file':'/a.log','host':'web-1','message':LINE,'source_type':'file','timestamp':'2026-09-21T15:00:00Z'}",
                        "web-1"),
                wrapped(
                        "Fluent Bit",
                        "{'date':1790003000.5,'log':LINE,'kubernetes':{'pod_name':'web-1','host':'worker-3'}}",
                        "web-1"),
                wrapped(
                        "Filebeat",
                        "{'@timestamp':'2026-09-21T15:00:00.000Z','log':{'offset':0,'file':{'path':'/a.log'}},'message':LINE,'host':{'name':'web-1'}}",
                        "web-1"),
                wrapped(
                        "OpenTelemetry JSON",
                        "{'resourceLogs':[{'resource':{'attributes':[{'key':'host.name','value':{'stringValue':'web-1'}}]},'scopeLogs':[{'logRecords':[{'observedTimeUnixNano':'1790003000000000000','body':{'stringValue':LINE}}]}]}]}",
                        "web-1"),
                wrapped("OpenTelemetry raw", "LINE", "default"),
                wrapped("Docker", "{'log':LINE,'stream':'stdout','time':'2026-09-21T15:00:00.123456789Z'}", "default"),
                plain("docker logs --timestamps", "2026-09-21T15:00:00.123456789Z " + NGINX, "default", 1),
                plain("Compose", "\033[36mweb-1  | \033[0m" + NGINX, "web-1", 1),
                plain("Kubernetes on disk", "2026-09-21T15:00:00.123456789Z stdout F " + NGINX, "default", 1),
                plain("kubectl logs --prefix", "[pod/web-1/nginx] " + NGINX, "web-1", 1),
                plain("syslog, RFC 3164", "<190>Sep 21 15:00:00 web-1 nginx: " + NGINX, "web-1", 1),
                plain(
                        "syslog, RFC 5424",
                        "<190>1 2026-09-21T15:00:00Z web-1 nginx 7 - [meta a=\"b\"] " + NGINX,
                        "web-1",
                        1),
                plain(
                        "rsyslog's file",
                        "2026-09-21T15:00:00.123456+00:00 lb haproxy[7]: " + HAPROXY,
                        "shop/web1",
                        1e-3),
                plain(
                        "Caddy in Docker in Vector",
                        "{\"message\":" + quoted("{\"log\":" + quoted(CADDY) + "}") + "}",
                        "default",
                        0),
                new Sample(
                        "IIS in Filebeat",
                        Hints.NONE,
                        "{\"message\":" + quoted(IIS_HEADER.lines().toList().get(1)) + "}\n",
                        "{\"message\":" + quoted(IIS) + "}",
                        "WEB1",
                        1));
    }

    @Override
    public String toString() {
        return name;
    }
}
