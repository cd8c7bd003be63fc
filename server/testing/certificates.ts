import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Makes a private authority in `dir`, with a certificate for "localhost" and one for a client. */
export function makeCertificates(dir: string) {
  const openssl = (line: string) => execFileSync("openssl", line.split(" "), { cwd: dir, stdio: "ignore" });
  const newKey = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
  openssl(`req -x509 ${newKey} -keyout ca.key -out ca.pem -subj /CN=test-ca -days 2`);
  writeFileSync(join(dir, "names.cnf"), "subjectAltName=DNS:localhost\n");
  for (const name of ["server", "client"]) {
    openssl(`req ${newKey} -keyout ${name}.key -out ${name}.csr -subj /CN=${name}`);
    openssl(
      `x509 -req -in ${name}.csr -CA ca.pem -CAkey ca.key -CAcreateserial -out ${name}.pem -days 2 -extfile names.cnf`,
    );
  }
  const ca = join(dir, "ca.pem");
  return {
    ca,
    clientCert: join(dir, "client.pem"),
    clientKey: join(dir, "client.key"),
    /** For a server that speaks only TLS, and requires a client certificate. */
    redisConfig: ({ port }: { port: number }) => [
      "port 0",
      `tls-port ${port}`,
      `tls-ca-cert-file ${ca}`,
      `tls-cert-file ${join(dir, "server.pem")}`,
      `tls-key-file ${join(dir, "server.key")}`,
    ],
  };
}
