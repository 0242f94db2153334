//! Reads a database's cameras, images, rigs and frames, and picks the images to calibrate.

use std::collections::BTreeMap;

use rusqlite::{Connection, Row};

use crate::error::{Error, Result};
use crate::input::MIN_VIEWS;
use crate::project::{Camera, Frame, Image, Project, Rig, Sensor};

/// Cameras that a message lists.
const LISTED: usize = 8;

/// The images that are taken to come from one camera.
pub(super) struct Selection {
    pub images: Vec<u32>,
    pub size: [u32; 2],
    /// A choice that the user should hear of.
    pub remark: Option<String>,
}

/// Everything but the keypoints.
pub(super) fn project(connection: &Connection) -> rusqlite::Result<Project> {
    let mut project = Project::default();
    each_row(connection, "SELECT camera_id, model, width, height, params FROM cameras", |row| {
        let (model, size) = (row.get(1)?, [row.get(2)?, row.get(3)?]);
        project.cameras.insert(row.get(0)?, Camera { model, size, parameters: doubles(row, 4)? });
        Ok(())
    })?;
    let images = "SELECT image_id, name, camera_id FROM images JOIN cameras USING (camera_id)";
    each_row(connection, images, |row| {
        let name = String::from_utf8_lossy(row.get_ref(1)?.as_bytes()?).into_owned();
        let image = Image { name, camera: row.get(2)?, keypoints: Vec::new(), turn: None };
        project.images.insert(row.get(0)?, image);
        Ok(())
    })?;
    if connection.table_exists(None, "frame_data")? {
        read_rigs(connection, &mut project)?;
    }
    Ok(project.with_frames())
}

fn read_rigs(connection: &Connection, project: &mut Project) -> rusqlite::Result<()> {
    let sensor =
        |row: &Row| Ok::<_, rusqlite::Error>(Sensor { kind: row.get(1)?, id: row.get(2)? });
    each_row(connection, "SELECT rig_id, ref_sensor_type, ref_sensor_id FROM rigs", |row| {
        project.rigs.insert(row.get(0)?, Rig { reference: sensor(row)?, others: Vec::new() });
        Ok(())
    })?;
    let others = "SELECT rig_id, sensor_type, sensor_id, sensor_from_rig FROM rig_sensors";
    each_row(connection, others, |row| {
        if let Some(rig) = project.rigs.get_mut(&row.get(0)?) {
            rig.others.push((sensor(row)?, doubles(row, 3)?.try_into().ok()));
        }
        Ok(())
    })?;
    let data = "SELECT frame_id, sensor_type, sensor_id, data_id, rig_id
                FROM frame_data JOIN frames USING (frame_id) JOIN rigs USING (rig_id)";
    each_row(connection, data, |row| {
        let empty = Frame { rig: row.get(4)?, data: Vec::new() };
        project.frames.entry(row.get(0)?).or_insert(empty).data.push((sensor(row)?, row.get(3)?));
        Ok(())
    })
}

fn each_row(
    connection: &Connection,
    query: &str,
    visit: impl FnMut(&Row) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    connection.prepare(query)?.query_map([], visit)?.collect()
}

/// The numbers in a blob; none if any is not finite.
fn doubles(row: &Row, column: usize) -> rusqlite::Result<Vec<f64>> {
    let bytes = row.get_ref(column)?.as_blob_or_null()?.unwrap_or_default();
    let values = bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
    Ok(if values.clone().all(f64::is_finite) { values.collect() } else { Vec::new() })
}

/// The images of the `wanted` camera, or else of the one with the most. If that has too few, those
/// of the commonest size: COLMAP gives an image its own camera when the file has no EXIF data.
pub(super) fn select(project: &Project, wanted: Option<u32>) -> Result<Selection> {
    let size = |camera: u32| project.cameras[&camera].size;
    let cameras = groups(project, |image| image.camera);
    let Some((first, most)) = cameras.first() else {
        return Err(Error::invalid("the database has no images, and so no matches")
            .help("run COLMAP's feature_extractor and a matcher first"));
    };
    let describe = |(id, images): &(u32, Vec<u32>)| {
        let ([width, height], count) = (size(*id), images.len());
        format!("{id} ({count} image{}) of {width}x{height}", if count == 1 { "" } else { "s" })
    };
    let listing = cameras.iter().take(LISTED).map(describe).collect::<Vec<_>>().join(", ");
    let refuse = |why: String| Error::invalid(why).help(format!("its cameras include {listing}"));
    let count = cameras.len();

    if let Some(id) = wanted {
        let found = cameras.iter().find(|(camera, _)| *camera == id);
        let images = found.map_or(Vec::new(), |(_, images)| images.clone());
        return match images.len() {
            0 => Err(refuse(format!("the database has no images from camera {id}"))),
            own @ ..MIN_VIEWS => Err(refuse(format!(
                "camera {id} took only {own} of the database's {} images, and calibration needs \
                 at least three views from one camera",
                project.images.len()
            ))),
            _ => Ok(Selection { images, size: size(id), remark: None }),
        };
    }
    if count == 1 || most.len() >= MIN_VIEWS {
        let remark = format!(
            "the database has {count} cameras, among them {listing}; this is camera {first}. \
             Choose another with --camera."
        );
        let remark = (count > 1).then_some(remark);
        return Ok(Selection { images: most.clone(), size: size(*first), remark });
    }
    let ([width, height], images) = groups(project, |image| size(image.camera)).swap_remove(0);
    if images.len() < MIN_VIEWS {
        return Err(refuse(format!(
            "no three of the database's {} images share a camera or a size, and calibration needs \
             at least three views from one camera",
            project.images.len()
        )));
    }
    let remark = format!(
        "the database has {count} cameras, none with three images; the {} images of \
         {width}x{height} pixels are taken to come from one camera at one zoom.",
        images.len()
    );
    Ok(Selection { images, size: [width, height], remark: Some(remark) })
}

/// The images that share each key, the largest group first.
fn groups<K: Ord>(project: &Project, key: impl Fn(&Image) -> K) -> Vec<(K, Vec<u32>)> {
    let mut groups: BTreeMap<K, Vec<u32>> = BTreeMap::new();
    project.images.iter().for_each(|(&id, image)| groups.entry(key(image)).or_default().push(id));
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, images)| std::cmp::Reverse(images.len()));
    groups
}
