// An evented server with a pool of ten connections. Its arguments are its port, the database and its dependency.
const express = require('express');
const { Pool } = require('pg');

const [port, database, partner] = process.argv.slice(2);
const pool = new Pool({ connectionString: database, max: 10 });
const app = express();

app.get('/orders', async (request, response) => {
  await pool.query('select pg_sleep(0.1)');
  response.send('ok');
});
app.get('/quote', async (request, response) => {
  response.send(await (await fetch(partner, { signal: AbortSignal.timeout(10000) })).text());
});
app.get('/home', (request, response) => response.send('ok'));
app.use((error, request, response, next) => response.sendStatus(500));
app.listen(port, '127.0.0.1');
