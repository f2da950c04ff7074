import { createPrivateKey, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import { compareSync } from 'bcryptjs';
import { expect } from 'chai';
import { compileTemplate } from '#src/template/index.js';
import { lookUpHost } from '#src/workload/look-up-host.js';

const render = (source, data = {}, options) => compileTemplate(source, { name: 't', ...options }).render(data);

describe('template functions', () => {
  it('make certificates with which a TLS client and server trust each other', async () => {
    const [ca, server, client] = JSON.parse(
      render(`{{ $ca := genCA "ca" 2 }}{{ toJson (list $ca
        (genSignedCert "server" (list "127.0.0.1" "fd00::1") (list "web.test") 1 $ca)
        (genSignedCertWithKey "client" nil nil 20000 $ca (genPrivateKey "ed25519"))) }}`),
    );
    const pair = ({ Cert, Key }) => ({ cert: Cert, key: Key, ca: ca.Cert });
    const listener = createServer({ ...pair(server), requestCert: true }).listen(0, '127.0.0.1');
    await once(listener, 'listening');
    const socket = connect({ ...pair(client), host: '127.0.0.1', port: listener.address().port });
    try {
      const [[accepted]] = await Promise.all([once(listener, 'secureConnection'), once(socket, 'secureConnect')]);
      expect([socket.authorized, accepted.getPeerCertificate().subject.CN]).to.eql([true, 'client']);
    } finally {
      socket.destroy();
      listener.close();
    }
    const { subjectAltName, validFrom, validTo, ca: isCa } = new X509Certificate(server.Cert);
    expect(subjectAltName).to.equal('DNS:web.test, IP Address:127.0.0.1, IP Address:FD00:0:0:0:0:0:0:1');
    expect(Date.parse(validTo) - Date.parse(validFrom)).to.be.closeTo(86_400_000, 1000);
    expect([isCa, new X509Certificate(ca.Cert).ca]).to.eql([false, true]);
  });

  it('make self-signed certificates, and keys in the PEM types of sprig', () => {
    for (const call of [
      'genSelfSignedCert "a" nil nil 1',
      'genSelfSignedCertWithKey "a" nil nil 1 (genPrivateKey "ecdsa")',
    ]) {
      const certificate = new X509Certificate(render(`{{ (${call}).Cert }}`));
      expect(certificate.verify(certificate.publicKey)).to.equal(true);
    }
    for (const [type, label, kind] of [
      ['rsa', 'RSA ', 'rsa'],
      ['dsa', 'DSA ', 'dsa'],
      ['ecdsa', 'EC ', 'ec'],
      ['ed25519', '', 'ed25519'],
    ]) {
      const key = render(`{{ genPrivateKey "${type}" }}`);
      expect([key.split('\n')[0], createPrivateKey(key).asymmetricKeyType]).to.eql([
        `-----BEGIN ${label}PRIVATE KEY-----`,
        kind,
      ]);
    }
    expect(() => render('{{ genCAWithKey "a" 1 "junk" }}')).to.throw('the private key is not valid PEM');
    expect(() => render('{{ genSelfSignedCert "a" (list "b") nil 1 }}')).to.throw('error parsing ip: b');
  });

  it('hash passwords', () => {
    const [user, hash] = render('{{ htpasswd "me" "secret" }}').split(':');
    expect([user, hash.slice(0, 7), compareSync('secret', hash)]).to.eql(['me', '$2a$10$', true]);
  });

  it('ask DNS only where the host lets them', () => {
    const source = '{{ getHostByName "localhost" }}';
    expect(render(source, {}, { host: { lookUpHost } })).to.be.oneOf(['127.0.0.1', '::1']);
    expect(() => render(source)).to.throw('DNS cannot be asked from here');
  });

  it('include those of kube-burner-ocp and of kube-burner 0.17', () => {
    expect(render('{{ GetSubnet16 258 }} {{ GetSubnet24In16 258 7 }}')).to.equal('2.2.0.0/16 2.2.7.0/24');
    expect(render('{{ sequence 1 "3" }} {{ sequence 2 0 }} {{ multiply 2 "3" 4 }} {{ rand 5 }}')).to.match(
      /^\[1 2 3\] \[\] 24 \w{5}$/,
    );
    expect(new Set(render('{{ range until 200 }}{{ randInteger 5 2 }}{{ end }}'))).to.have.all.keys('5', '6');
  });

  it("compare the text of a duration with an integer, as kube-burner-ocp's configs do, but no other text", () => {
    expect(render('{{ ne "2m" 0 }} {{ eq 0 "0s" }} {{ gt "1ms" 999999 }}')).to.equal('true true true');
    for (const text of ['1', 'items']) expect(() => render(`{{ eq "${text}" 1 }}`)).to.throw('incompatible types');
  });

  it("include Helm's toYaml and include", () => {
    const tree = { b: [{ c: 1, d: [] }, 'yes'], a: { e: 'f g', h: null } };
    expect(render('{{ toYaml . }}', tree)).to.equal('a:\n  e: f g\n  h: null\nb:\n- c: 1\n  d: []\n- "yes"');
    expect(render('{{ define "a" }}x{{ . }}{{ end }}{{ include "a" 1 | upper }}')).to.equal('X1');
    expect(() => render('{{ define "a" }}{{ include "a" . }}{{ end }}{{ include "a" 1 }}')).to.throw('include depth');
  });
});
