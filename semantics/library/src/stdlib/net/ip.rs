use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use dashu_int::IBig;

use crate::stdlib::table::Argument;
use crate::{Data, Error, Kinds, Number};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address {
    pub ip: IpAddr,
    /// What follows the `%` of an IPv6 address.
    pub zone: String,
}

pub(super) struct Prefix {
    ip: IpAddr,
    length: u32,
}

pub(super) fn text(data: &Data) -> Result<String, Error> {
    Ok(String::from_utf8_lossy(Argument::convert(data)?).into_owned())
}

pub(super) fn octets(ip: IpAddr) -> Data {
    match ip {
        IpAddr::V4(ip) => ip.octets().into_iter().map(i64::from).collect(),
        IpAddr::V6(ip) => ip.octets().into_iter().map(i64::from).collect(),
    }
}

fn width(ip: IpAddr) -> u32 {
    if ip.is_ipv4() { Ipv4Addr::BITS } else { Ipv6Addr::BITS }
}

fn bits(ip: IpAddr) -> u128 {
    match ip {
        IpAddr::V4(ip) => ip.to_bits().into(),
        IpAddr::V6(ip) => ip.to_bits(),
    }
}

/// An address of the same family, from the low bits.
fn with_bits(family: IpAddr, bits: u128) -> IpAddr {
    if family.is_ipv4() { Ipv4Addr::from_bits(bits as u32).into() } else { Ipv6Addr::from_bits(bits).into() }
}

fn moved(ip: IpAddr, offset: IBig) -> Result<IpAddr, Error> {
    let sum = u128::try_from(offset + bits(ip)).ok().filter(|sum| bits(with_bits(ip, *sum)) == *sum);
    sum.map(|sum| with_bits(ip, sum)).ok_or_else(|| Error::invalid("the address is out of range"))
}

pub(super) fn add(data: &Data, offset: IBig) -> Result<String, Error> {
    match Prefix::read(data) {
        Ok(prefix) => Ok(Prefix { ip: moved(prefix.ip, offset)?, ..prefix }.to_string()),
        Err(_) => Ok(moved(Address::read(data)?.ip, offset)?.to_string()),
    }
}

impl Address {
    pub fn parse(text: &str) -> Result<Address, Error> {
        let (ip, zone) = text.split_once('%').map_or((text, None), |(ip, zone)| (ip, Some(zone)));
        match ip.parse::<IpAddr>() {
            Ok(ip) if zone.is_none_or(|zone| ip.is_ipv6() && !zone.is_empty()) => {
                Ok(Address { ip, zone: zone.unwrap_or_default().to_owned() })
            }
            _ => Err(Error::invalid(format!("{text:?} is not an IP address"))),
        }
    }

    pub fn read(data: &Data) -> Result<Address, Error> {
        if !matches!(data, Data::List(_)) {
            return Address::parse(&text(data)?);
        }
        let byte = |number: &Number| u8::try_from(number.to_i64().filter(|_| number.is_int())?).ok();
        let bytes = Vec::convert(data)?.into_iter().map(byte).collect::<Option<Vec<u8>>>().unwrap_or_default();
        let ip = <[u8; 4]>::try_from(&*bytes).map(IpAddr::from).or(<[u8; 16]>::try_from(&*bytes).map(IpAddr::from));
        Ok(Address { ip: ip.map_err(|_| Error::invalid("an IP address is 4 or 16 bytes"))?, zone: String::new() })
    }

    pub fn to_v6(&self) -> IpAddr {
        match self.ip {
            IpAddr::V4(ip) => ip.to_ipv6_mapped().into(),
            IpAddr::V6(_) => self.ip,
        }
    }

    /// 1 for interface-local multicast, 2 for link-local, and so on.
    pub fn multicast_scope(&self) -> Option<u8> {
        match self.ip.to_canonical() {
            IpAddr::V4(ip) => matches!(ip.octets(), [224, 0, 0, _]).then_some(2),
            IpAddr::V6(ip) => match ip.octets() {
                [0xFF, flags_and_scope, ..] => Some(flags_and_scope & 0xF),
                _ => None,
            },
        }
    }

    pub fn is_link_local_unicast(&self) -> bool {
        match self.ip.to_canonical() {
            IpAddr::V4(ip) => ip.is_link_local(),
            IpAddr::V6(ip) => ip.is_unicast_link_local(),
        }
    }

    pub fn is_global_unicast(&self) -> bool {
        let ip = self.ip.to_canonical();
        let is_unspecified = ip.is_unspecified() && (ip.is_ipv4() || self.zone.is_empty());
        !(is_unspecified
            || ip == Ipv4Addr::BROADCAST
            || ip.is_loopback()
            || ip.is_multicast()
            || self.is_link_local_unicast())
    }
}

impl Prefix {
    pub fn parse(text: &str) -> Result<Prefix, Error> {
        let parsed = text.split_once('/').and_then(|(ip, digits)| {
            let (ip, length) = (ip.parse().ok()?, digits.parse::<u32>().ok()?);
            (length <= width(ip) && length.to_string() == digits).then_some(Prefix { ip, length })
        });
        parsed.ok_or_else(|| Error::invalid(format!("{text:?} is not an address with a /length")))
    }

    pub fn read(data: &Data) -> Result<Prefix, Error> {
        Prefix::parse(&text(data)?)
    }

    fn mask(&self) -> u128 {
        u128::MAX.unbounded_shl(width(self.ip) - self.length)
    }

    pub fn contains(&self, address: &Address) -> bool {
        let comparable = address.zone.is_empty() && address.ip.is_ipv4() == self.ip.is_ipv4();
        comparable && (bits(address.ip) ^ bits(self.ip)) & self.mask() == 0
    }

    pub fn step(&self, subnets: IBig) -> Result<Prefix, Error> {
        Ok(Prefix { ip: moved(self.ip, subnets << (width(self.ip) - self.length) as usize)?, length: self.length })
    }

    pub fn describe(&self) -> Data {
        let address = |bits| Data::from(with_bits(self.ip, bits).to_string());
        let mut fields = vec![
            ("prefix_mask".into(), address(self.mask())),
            ("prefix_len".into(), i64::from(self.length).into()),
            ("prefix_addr".into(), address(bits(self.ip) & self.mask())),
        ];
        if self.ip.is_ipv4() {
            fields.push(("broadcast_addr".into(), address(bits(self.ip) | !self.mask())));
        }
        Data::Struct(fields)
    }
}

impl Argument<'_> for Address {
    const KINDS: Kinds = Kinds::ANY;

    fn convert(data: &Data) -> Result<Address, Error> {
        Address::read(data)
    }
}

impl Argument<'_> for Prefix {
    const KINDS: Kinds = Kinds::ANY;

    fn convert(data: &Data) -> Result<Prefix, Error> {
        Prefix::read(data)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.ip, if self.zone.is_empty() { "" } else { "%" }, self.zone)
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.ip, self.length)
    }
}
