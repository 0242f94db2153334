//! Reads a JPEG or PNG file: what its header says of the camera, and its pixels in grey.
//!
//! Pixels are taken as stored. A camera stores them in its sensor's frame however it is held, and
//! only records in EXIF how a viewer should turn them.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use exif::{Exif, In, Tag, Value};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::input::{JPEG_MAGIC, PNG_MAGIC};
use crate::project::Turn;

/// The most pixels of an image. Decoding takes up to eight bytes for each.
const MAX_PIXELS: u64 = 250_000_000;

/// The most that is read of a JPEG file: more than those pixels take uncompressed.
const MAX_BYTES: u64 = 4 * MAX_PIXELS;

/// The shortest side of an image. A smaller one has no room for features.
const MIN_SIDE: u32 = 64;

/// The weights of red, green and blue in grey, in 256ths (ITU-R BT.601, as in JPEG).
const LUMA: [u32; 3] = [77, 150, 29];

/// Why a file cannot be used.
pub(super) type Unreadable = String;

/// What a file says of itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    /// As stored.
    pub size: [u32; 2],
    /// The make, model, lens and zoom, in words. Empty without EXIF data.
    pub camera: String,
    /// The quarter turn that a viewer should give the image, if any.
    pub turn: Option<Turn>,
}

/// One byte a pixel, row after row.
pub(super) struct Grey {
    pub size: [usize; 2],
    pub pixels: Vec<u8>,
}

enum Decoder {
    Jpeg(Box<JpegDecoder<BufReader<File>>>),
    Png(Box<png::Reader<BufReader<File>>>),
}

fn cause(error: impl std::fmt::Display) -> Unreadable {
    error.to_string().trim().trim_matches('"').to_owned()
}

impl Decoder {
    /// Reads the header, and gives the image's size if that is within the limits.
    fn open(path: &Path) -> Result<(Self, [u32; 2]), Unreadable> {
        let mut file = BufReader::new(File::open(path).map_err(cause)?);
        let start = file.fill_buf().map_err(cause)?;
        let (decoder, size) = if start.starts_with(JPEG_MAGIC) {
            let most = u16::MAX.into();
            let options = DecoderOptions::default().set_max_width(most).set_max_height(most);
            let mut decoder = JpegDecoder::new_with_options(file, options);
            decoder.decode_headers().map_err(cause)?;
            let info = decoder.info().ok_or("it has no header")?;
            (Self::Jpeg(Box::new(decoder)), [info.width.into(), info.height.into()])
        } else if start.starts_with(PNG_MAGIC) {
            let mut decoder = png::Decoder::new(file);
            decoder.set_transformations(png::Transformations::EXPAND);
            let reader = decoder.read_info().map_err(cause)?;
            let size = reader.info().size().into();
            (Self::Png(Box::new(reader)), size)
        } else {
            return Err("it is neither JPEG nor PNG".into());
        };
        let [width, height]: [u32; 2] = size;
        if u64::from(width) * u64::from(height) > MAX_PIXELS {
            let limit = MAX_PIXELS / 1_000_000;
            return Err(format!("{width}x{height} pixels are over the limit of {limit} million"));
        }
        if width.min(height) < MIN_SIDE {
            return Err(format!(
                "{width}x{height} pixels are under the limit of {MIN_SIDE} a side"
            ));
        }
        Ok((decoder, size))
    }
}

pub(super) fn header(path: &Path) -> Result<Header, Unreadable> {
    let (_, size) = Decoder::open(path)?;
    let Some(exif) = read_exif(path) else { return Ok(Header { size, ..Header::default() }) };
    let value = |tag| exif.get_field(tag, In::PRIMARY).map(|field| &field.value);
    let text = |tag| match value(tag)? {
        Value::Ascii(parts) => Some(
            String::from_utf8_lossy(parts.first()?).replace(char::is_control, " ").trim().into(),
        ),
        _ => None,
    };
    let number = |tag| match value(tag)? {
        Value::Rational(values) => Some(values.first()?.to_f64()).filter(|&x| x.is_normal()),
        other => other.get_uint(0).filter(|&x| x > 0).map(f64::from),
    };
    let words: [Option<String>; 6] = [
        text(Tag::Make),
        text(Tag::Model),
        text(Tag::LensModel),
        number(Tag::FocalLength).map(|mm| format!("at {mm:.1} mm")),
        number(Tag::FocalLengthIn35mmFilm).map(|mm| format!("as {mm:.0} mm on film")),
        number(Tag::DigitalZoomRatio).filter(|&x| x > 1.0).map(|x| format!("zoomed {x:.2} times")),
    ];
    let words: Vec<String> = words.into_iter().flatten().filter(|word| !word.is_empty()).collect();
    let turn = match value(Tag::Orientation).and_then(|value| value.get_uint(0)) {
        Some(6) => Some(Turn::Clockwise),
        Some(8) => Some(Turn::Anticlockwise),
        _ => None,
    };
    Ok(Header { size, camera: words.join(" "), turn })
}

/// Whatever can be read of the EXIF data. Makers' own fields are often malformed.
fn read_exif(path: &Path) -> Option<Exif> {
    let mut file = BufReader::new(File::open(path).ok()?);
    let read = exif::Reader::new().continue_on_error(true).read_from_container(&mut file);
    read.or_else(|error| error.distill_partial_result(drop)).ok()
}

/// Whether the file starts as a JPEG or PNG file does.
pub(super) fn has_image_content(path: &Path) -> bool {
    let mut start = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(PNG_MAGIC.len() as u64).read_to_end(&mut start));
    read.is_ok() && (start.starts_with(JPEG_MAGIC) || start == PNG_MAGIC)
}

/// Cameras write small departures from the standard, which only a lenient decoder takes. That would
/// also fill in a cut file silently, so it is given only an image that has its end.
fn decode_jpeg(path: &Path, options: DecoderOptions) -> Result<Vec<u8>, Unreadable> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes))
        .map_err(cause)?;
    let end = end_of_image(&bytes);
    let (image, options) =
        (&bytes[..end.unwrap_or(bytes.len())], options.set_strict_mode(end.is_none()));
    let decoded = JpegDecoder::new_with_options(Cursor::new(image), options).decode();
    decoded.map_err(|error| if end.is_some() { cause(error) } else { "it is cut short".into() })
}

/// Where the first image of a JPEG file ends. A thumbnail lies within one of its segments, and a motion photo's video follows it.
fn end_of_image(bytes: &[u8]) -> Option<usize> {
    const END_OF_IMAGE: u8 = 0xd9;
    let mut at = 0;
    loop {
        // Stuffed bytes, padding, restarts and the start of the image have no segment.
        let is_marker =
            |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd8 | 0xff);
        at += bytes.get(at..)?.windows(2).position(is_marker)? + 2;
        if bytes[at - 1] == END_OF_IMAGE {
            return Some(at);
        }
        at += usize::from(u16::from_be_bytes(*bytes[at..].first_chunk()?));
    }
}

/// Sensors of 10, 12 or 14 bits are often saved without scaling, so the eight bits that are kept are the highest in use.
fn highest_bits(pixels: &[u16]) -> Vec<u8> {
    let used = u16::BITS - pixels.iter().fold(0, |all, pixel| all | pixel).leading_zeros();
    pixels.iter().map(|pixel| (pixel >> used.saturating_sub(u8::BITS)) as u8).collect()
}

pub(super) fn grey(path: &Path) -> Result<Grey, Unreadable> {
    let (decoder, size) = Decoder::open(path)?;
    let is_deep = matches!(&decoder, Decoder::Png(png) if png.output_color_type().1 == png::BitDepth::Sixteen);
    let samples = match decoder {
        Decoder::Jpeg(header) => {
            let has_luma =
                matches!(header.input_colorspace(), Some(ColorSpace::YCbCr | ColorSpace::Luma));
            let colours = if has_luma { ColorSpace::Luma } else { ColorSpace::RGB };
            decode_jpeg(path, header.options().jpeg_set_out_colorspace(colours))?
        }
        Decoder::Png(mut reader) => {
            let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
            reader.next_frame(&mut samples).map_err(cause)?;
            samples
        }
    };
    let size = size.map(|side| side as usize);
    let luma = |channel: &dyn Fn(usize) -> u32, channels: usize| match channels {
        3.. => (LUMA[0] * channel(0) + LUMA[1] * channel(1) + LUMA[2] * channel(2)) >> 8,
        _ => channel(0),
    };
    let pixels = match samples.len() / (size[0] * size[1]) {
        0 => return Err("it has fewer pixels than its header says".into()),
        1 => samples,
        bytes if is_deep => {
            let grey = |pixel: &[u8]| {
                luma(&|i| u16::from_be_bytes([pixel[2 * i], pixel[2 * i + 1]]).into(), bytes / 2)
                    as u16
            };
            highest_bits(&samples.chunks_exact(bytes).map(grey).collect::<Vec<_>>())
        }
        bytes => samples
            .chunks_exact(bytes)
            .map(|pixel| luma(&|i| pixel[i].into(), bytes) as u8)
            .collect(),
    };
    Ok(Grey { size, pixels })
}
