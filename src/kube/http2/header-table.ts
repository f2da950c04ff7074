// The table of HPACK (RFC 7541, section 2.3), by whose numbers either end refers to headers that it has sent before.

export interface Field {
  name: string;
  value: string;
}

export const DEFAULT_TABLE_BYTES = 4096;

/** Appendix A, from number 1. */
const STATIC_FIELDS = `
  :authority  :method=GET  :method=POST  :path=/  :path=/index.html  :scheme=http  :scheme=https  :status=200
  :status=204  :status=206  :status=304  :status=400  :status=404  :status=500  accept-charset
  accept-encoding=gzip, deflate  accept-language  accept-ranges  accept  access-control-allow-origin  age  allow
  authorization  cache-control  content-disposition  content-encoding  content-language  content-length
  content-location  content-range  content-type  cookie  date  etag  expect  expires  from  host  if-match
  if-modified-since  if-none-match  if-range  if-unmodified-since  last-modified  link  location  max-forwards
  proxy-authenticate  proxy-authorization  range  referer  refresh  retry-after  server  set-cookie
  strict-transport-security  transfer-encoding  user-agent  vary  via  www-authenticate`
  .trim()
  .split(/\s{2,}/)
  .map((entry): Field => {
    const [name, value = ''] = entry.split('=');
    return { name: name!, value };
  });

const ENTRY_OVERHEAD_BYTES = 32;

export const bytesOf = ({ name, value }: Field): number => name.length + value.length + ENTRY_OVERHEAD_BYTES;

export class HeaderTable {
  capacity = DEFAULT_TABLE_BYTES;
  /** The newest first. */
  private readonly added: Field[] = [];
  private bytes = 0;

  at(index: number): Field | undefined {
    return index > STATIC_FIELDS.length ? this.added[index - STATIC_FIELDS.length - 1] : STATIC_FIELDS[index - 1];
  }

  /** The number of a field that was added, or 0. */
  indexOf(name: string, value: string): number {
    const position = this.added.findIndex((field) => field.name === name && field.value === value);
    return position < 0 ? 0 : STATIC_FIELDS.length + 1 + position;
  }

  add(field: Field): void {
    this.added.unshift(field);
    this.bytes += bytesOf(field);
    this.evict();
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.evict();
  }

  private evict(): void {
    while (this.bytes > this.capacity) this.bytes -= bytesOf(this.added.pop()!);
  }
}
