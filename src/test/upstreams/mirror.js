// Answers each request with what Node's own parser made of it. It prints its port.
const http = require('http');
const crypto = require('crypto');

const server = http.createServer({ maxHeaderSize: 100000 }, (request, response) => {
  const digest = crypto.createHash('sha256');
  let length = 0;
  request.on('data', chunk => { digest.update(chunk); length += chunk.length; });
  request.on('end', () => {
    const { method, url, rawHeaders, rawTrailers } = request;
    const seen = JSON.stringify({ method, url, rawHeaders, rawTrailers, length, digest: digest.digest('hex') });
    response.setHeader('X-Seen', Buffer.from(seen).toString('base64'));
    response.end();
  });
});
server.listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}.`));
