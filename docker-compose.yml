# A gateway, a simulated SIP-I carrier, a simulated SS7 exchange and Jaeger, for a
# softphone on this host. docs/reference/installation.md has the rest.
#
#   docker compose up
#
#   Softphone  alice@127.0.0.1, password demo-alice, on any local port but 5060
#   Dial       0701740605 for the carrier, 0846500412 for the exchange: both echo
#   Console    http://127.0.0.1:8080, with any user and the token below as password
#   Jaeger     http://127.0.0.1:16686
#
# THE PASSWORDS AND THE TOKEN ARE FOR THIS DEMO ALONE. Every port is published on 127.0.0.1 only.
# The ports and addresses also appear in packaging/compose/b2bua.yaml, so change them in both files.

x-b2bua: &b2bua
  build:
    context: .
    args: [BUILD_IMAGE, BASE_IMAGE, VERSION]   # These are taken from the environment, if they are set.
  volumes: ["${ISTHMUS_CONFIG:-./packaging/compose}:/etc/isthmus:ro"]
  environment:
    ISTHMUS_ADMIN_TOKEN: ${ISTHMUS_ADMIN_TOKEN:-demo-token-known-to-all}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  gateway:
    <<: *b2bua
    depends_on: [carrier, exchange, jaeger]
    # A stop waits for emergency calls. "docker compose kill -s TERM gateway" releases them.
    stop_grace_period: 24h
    networks:
      default:
        ipv4_address: ${ISTHMUS_SUBNET:-203.0.113}.10
    ports:
      - 127.0.0.1:${ISTHMUS_SIP_PORT:-5060}:5060/udp
      - 127.0.0.1:${ISTHMUS_SIP_PORT:-5060}:5060/tcp
      - 127.0.0.1:${ISTHMUS_RTP_PORTS:-20000-20039}:${ISTHMUS_RTP_PORTS:-20000-20039}/udp
      - 127.0.0.1:${ISTHMUS_ADMIN_PORT:-8080}:8080

  carrier:
    <<: *b2bua
    command: answer -c /etc/isthmus/b2bua.yaml --trunk carrier --far-end
    healthcheck: {disable: true}
    networks:
      default:
        ipv4_address: ${ISTHMUS_SUBNET:-203.0.113}.20

  exchange:
    <<: *b2bua
    command: answer -c /etc/isthmus/b2bua.yaml --trunk exchange --far-end --allow ${ISTHMUS_SUBNET:-203.0.113}.10
    healthcheck: {disable: true}
    networks:
      default:
        ipv4_address: ${ISTHMUS_SUBNET:-203.0.113}.30

  jaeger:
    image: ${JAEGER_IMAGE:-jaegertracing/jaeger:2.12.0}
    environment:
      JAEGER_LISTEN_HOST: 0.0.0.0
    ports:
      - 127.0.0.1:${JAEGER_PORT:-16686}:16686

# The addresses are fixed, because a bearer needs an IP address. The range is for documentation
# (RFC 5737), so it hides no network that the host needs.
networks:
  default:
    ipam:
      config:
        - subnet: ${ISTHMUS_SUBNET:-203.0.113}.0/24
