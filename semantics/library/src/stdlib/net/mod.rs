mod host;
mod ip;
mod url;

use dashu_int::IBig;

use super::Package;
use crate::{Data, Error};
use ip::{Address, Prefix};

#[rustfmt::skip]
pub(super) static PACKAGE: Package = Package {
    path: "net",
    doc: "IP addresses, host names and URLs. An address is a string, or a list of 4 or 16 bytes.",
    source: "",
    members: &[
        constant!(IPv4len: INT = 4, "The bytes in an IPv4 address."),
        constant!(IPv6len: INT = 16, "The bytes in an IPv6 address."),
        function!(AbsURL(s: &str) -> BOOL, "Whether s is a URL with a scheme.",
            url::check(s)?.map(|_| true).ok_or_else(|| Error::invalid("the URL is not absolute"))?),
        function!(AddIP(ip: &Data, offset: IBig) -> STRING, "The address that is offset further on; a /length is kept.",
            ip::add(ip, offset)?),
        function!(AddIPCIDR(cidr: Prefix, offset: IBig) -> STRING, "The subnet that is offset subnets further on.",
            cidr.step(offset)?.to_string()),
        function!(CompareIP(a: Address, b: Address) -> INT, "-1, 0 or 1, as a sorts before, with or after b.",
            a.cmp(&b) as i64),
        function!(FQDN(s: &str) -> BOOL, "Whether s is a well-formed domain name in ASCII.",
            host::is_domain_name(s)),
        function!(GlobalUnicastIP(ip: Address) -> BOOL, "Whether the address is global unicast; private ones are too.",
            ip.is_global_unicast()),
        function!(IP(ip: &Data) -> BOOL, "Whether the value is an IPv4 or IPv6 address.",
            Address::read(ip).map(|_| true)?),
        function!(IPCIDR(cidr: &Data) -> BOOL, "Whether the value is an address with a /length.",
            Prefix::read(cidr).map(|_| true)?),
        function!(IPString(ip: Address) -> STRING, "The address in its standard text form.",
            ip.to_string()),
        function!(IPv4(ip: Address) -> BOOL, "Whether the value is an IPv4 address.",
            ip.ip.is_ipv4()),
        function!(IPv6(ip: Address) -> BOOL, "Whether the value is an IPv6 address.",
            ip.ip.is_ipv6()),
        function!(InCIDR(ip: Address, cidr: Prefix) -> BOOL, "Whether the address lies in the subnet.",
            cidr.contains(&ip)),
        function!(InterfaceLocalMulticastIP(ip: Address) -> BOOL, "Whether the address is interface-local multicast.",
            ip.multicast_scope() == Some(1)),
        function!(JoinHostPort(host: &Data, port: &Data) -> STRING, "host:port, with brackets around an IPv6 host.",
            host::join(host, port)?),
        function!(LinkLocalMulticastIP(ip: Address) -> BOOL, "Whether the address is link-local multicast.",
            ip.multicast_scope() == Some(2)),
        function!(LinkLocalUnicastIP(ip: Address) -> BOOL, "Whether the address is link-local unicast.",
            ip.is_link_local_unicast()),
        function!(LoopbackIP(ip: Address) -> BOOL, "Whether the address is a loopback address.",
            ip.ip.to_canonical().is_loopback()),
        function!(MulticastIP(ip: Address) -> BOOL, "Whether the address is a multicast address.",
            ip.ip.to_canonical().is_multicast()),
        function!(ParseCIDR(s: &str) -> STRUCT,
            "A subnet's prefix_mask, prefix_len, prefix_addr and, for IPv4, broadcast_addr.",
            Prefix::parse(s)?.describe()),
        function!(ParseIP(s: &str) -> LIST, "The bytes of the address.",
            ip::octets(Address::parse(s)?.ip)),
        function!(PathEscape(s: &str) -> STRING, "s escaped for one segment of a URL's path.",
            url::escape(s, b"$&+=:@")),
        function!(PathUnescape(s: &str) -> STRING, "s with each %XX decoded.",
            url::unescape(s)?),
        function!(QueryEscape(s: &str) -> STRING, "s escaped for a URL's query, with + for a space.",
            url::escape(s, b" ").replace(' ', "+")),
        function!(QueryUnescape(s: &str) -> STRING, "s with each %XX decoded, and a space for +.",
            url::unescape(&s.replace('+', " "))?),
        function!(SplitHostPort(s: &str) -> LIST, "The host and the port of host:port or [host]:port.",
            Data::from_iter(host::split(s)?)),
        function!(ToIP16(ip: Address) -> LIST, "The 16 bytes of the address, mapping IPv4 into IPv6.",
            ip::octets(ip.to_v6())),
        function!(ToIP4(ip: Address) -> LIST, "The 4 bytes of an IPv4 address.",
            ip.ip.is_ipv4().then(|| ip::octets(ip.ip)).ok_or_else(|| Error::invalid(format!("{ip} is not IPv4")))?),
        function!(URL(s: &str) -> BOOL, "Whether s is a URL, absolute or relative.",
            url::check(s).map(|_| true)?),
        function!(UnspecifiedIP(ip: Address) -> BOOL, "Whether the address is 0.0.0.0 or ::.",
            ip.ip.is_unspecified() && ip.zone.is_empty()),
    ],
};

#[test]
fn behaves_as_in_cue() {
    super::testing::check(
        "net",
        r#"
        IPv4("1.2.3.04") => invalid
        IPv4("::ffff:1.2.3.4") => false
        IPString("FE80:0::1%eth0") => "fe80::1%eth0"
        LoopbackIP([127, 0, 0, 1]) => true
        AddIP("10.0.0.255/8", 1) => "10.0.1.0/8"
        AddIP("255.255.255.255", 1) => invalid
        AddIPCIDR("10.0.0.0/24", 2) => "10.0.2.0/24"
        InCIDR("10.1.0.1", "10.0.0.0/16") => false
        ParseCIDR("10.1.2.3/15") => {"prefix_mask":"255.254.0.0","prefix_len":15,"prefix_addr":"10.0.0.0","broadcast_addr":"10.1.255.255"}
        JoinHostPort("::1", 80) => "[::1]:80"
        SplitHostPort("a:b:c") => invalid
        FQDN("a_b.example") => false
        QueryEscape("a b&é") => "a+b%26%C3%A9"
        URL("http://a b/") => invalid
        AbsURL("/a") => invalid
        AbsURL("mailto:a@b") => true
        "#,
    );
}
